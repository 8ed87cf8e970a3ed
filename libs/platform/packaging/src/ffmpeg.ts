import { spawn, type ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { OverloadedError } from '#basics/concurrency';
import type { FfmpegBinary } from './find-ffmpeg';
import { PackagingError } from './packaging-error';

export interface FfmpegLimits {
  /** How many processes run at once. The default is 2. */
  concurrency?: number;
  /** How many runs may wait. The default is 200, and one more is refused with an `OverloadedError`. */
  maxQueued?: number;
  /** The time limit of each process, not counting its wait. The default is 5 minutes. */
  timeoutMs?: number;
}

export interface RunOptions {
  cwd?: string;
  /** Puts the run at the front of the queue. It is for work that a viewer is waiting for. */
  urgent?: boolean;
}

const MAX_LOG_LENGTH = 128 * 1024;
/**
 * Only these variables are passed on. The rest may hold keys, which a process that parses outside files must not see.
 */
const PASSED_VARIABLES = ['PATH', 'LD_LIBRARY_PATH', 'DYLD_LIBRARY_PATH', 'SystemRoot'];

function lowerPriority({ pid }: ChildProcess): void {
  try {
    if (pid) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The process has already exited, or runs at an even lower priority.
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

  /** Runs ffmpeg, and resolves with what it logged. Rejects with a `PackagingError` if it fails. */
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
    // The log describes the input at its start and the outcome at its end, so a long one loses its middle.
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
