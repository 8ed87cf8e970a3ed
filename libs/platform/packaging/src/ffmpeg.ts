import { spawn, type ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { OverloadedError } from '#basics/concurrency';
import type { FfmpegBinary } from './find-ffmpeg';
import { PackagingError } from './packaging-error';

export interface FfmpegLimits {
  /** Processes at once; 2 by default. */
  concurrency?: number;
  /** Runs that may wait; 200 by default. One more is refused with an OverloadedError. */
  maxQueued?: number;
  /** For each process, not counting the wait; 5 minutes by default. */
  timeoutMs?: number;
}

export interface RunOptions {
  cwd?: string;
  /** Goes ahead of whatever is waiting, for work that a viewer is waiting on. */
  urgent?: boolean;
}

const MAX_LOG_LENGTH = 128 * 1024;
/** Our own environment holds keys, which a process that parses outside files has no use for. */
const PASSED_VARIABLES = ['PATH', 'LD_LIBRARY_PATH', 'DYLD_LIBRARY_PATH', 'SystemRoot'];

function lowerPriority({ pid }: ChildProcess): void {
  try {
    if (pid) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has already exited, or runs at a lower priority still.
  }
}

/** Runs ffmpeg at low priority, a bounded number at a time, each under a time limit. */
export class Ffmpeg {
  private readonly limits: Required<FfmpegLimits>;
  private readonly waiting: (() => void)[] = [];
  private readonly stopping = new AbortController();
  private running = 0;

  constructor(
    readonly binary: FfmpegBinary,
    { concurrency = 2, maxQueued = 200, timeoutMs = 300_000 }: FfmpegLimits = {},
  ) {
    this.limits = { concurrency, maxQueued, timeoutMs };
  }

  /** Resolves with what ffmpeg logged. */
  async run(args: readonly string[], { cwd, urgent }: RunOptions = {}): Promise<string> {
    const { concurrency, maxQueued } = this.limits;
    if (this.running < concurrency) this.running++;
    else if (this.waiting.length >= maxQueued)
      throw new OverloadedError(`${maxQueued} ffmpeg runs are waiting already`);
    else await new Promise<void>((start) => this.waiting[urgent ? 'unshift' : 'push'](start));
    try {
      return await this.spawn(args, cwd);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  /** Kills what is running and fails what is waiting. Call it at shutdown. */
  stop(): void {
    this.stopping.abort();
  }

  private spawn(args: readonly string[], cwd: string | undefined): Promise<string> {
    const { signal } = this.stopping;
    const stopped = () => new PackagingError('FFMPEG_STOPPED', 'packaging is shutting down');
    if (signal.aborted) return Promise.reject(stopped());
    const child = spawn(this.binary.path, ['-hide_banner', '-nostdin', '-nostats', '-y', ...args], {
      cwd,
      signal,
      env: Object.fromEntries(PASSED_VARIABLES.map((name) => [name, process.env[name]])),
      stdio: ['ignore', 'ignore', 'pipe'],
      killSignal: 'SIGKILL',
    });
    lowerPriority(child);
    const timer = setTimeout(() => child.kill('SIGKILL'), this.limits.timeoutMs);
    // The input is described at the start of the log and the outcome at its end, so the middle is what gives way.
    let [head, tail] = ['', ''];
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      if (head.length < MAX_LOG_LENGTH) head += text;
      else tail = (tail + text).slice(-MAX_LOG_LENGTH);
    });
    return new Promise((resolve, reject) => {
      child.on('error', (cause) => {
        if (!signal.aborted)
          reject(new PackagingError('FFMPEG_MISSING', `ffmpeg did not start: ${cause.message}`, { cause }));
      });
      child.on('close', (code, killedBy) => {
        clearTimeout(timer);
        const lastLines = (head + tail).trim().split('\n').slice(-2).join(' ').slice(-400);
        if (code === 0) resolve(head + tail);
        else if (signal.aborted) reject(stopped());
        else if (child.killed)
          reject(new PackagingError('FFMPEG_TIMEOUT', `ffmpeg ran past ${this.limits.timeoutMs} ms`));
        else reject(new PackagingError('FFMPEG_FAILED', `ffmpeg failed (${code ?? killedBy}): ${lastLines}`));
      });
    });
  }
}
