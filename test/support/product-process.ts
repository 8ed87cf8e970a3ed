import { type ChildProcess, spawn } from 'node:child_process';
import { NODE_FLAGS } from '#platform/config';
import { cleanEnvironment } from './project';
import { eventually } from './wait';

/**
 * Benchmarks use the Node flags of the `breakwater` command. Tests start many processes, and omit them to save memory.
 */
const FLAGS = process.env.JEST_WORKER_ID ? [] : NODE_FLAGS;
const MAX_OUTPUT = 200_000;
const START_TIMEOUT_MS = 120_000;

/** One process of the built product, which can be killed and started again on the same port. */
export class ProductProcess {
  /** The most recent text that the process wrote to standard output and standard error. */
  output = '';
  /** Whether the gateway should send it requests. */
  serving = false;
  private child?: ChildProcess;
  private exited: Promise<number | null> = Promise.resolve(null);

  constructor(
    readonly services: string[],
    readonly port: number,
    private readonly args: string[],
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  /**
   * Starts the process, and resolves once `/readyz` says that it is ready. `env` overrides variables for this start.
   */
  async start(env: NodeJS.ProcessEnv = {}): Promise<void> {
    const variables = { ...cleanEnvironment(), ...this.env, BREAKWATER_PORT: String(this.port), ...env };
    const child = (this.child = spawn(process.execPath, [...FLAGS, ...this.args], {
      env: variables,
      stdio: ['ignore', 'pipe', 'pipe'],
    }));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (this.output = (this.output + String(text)).slice(-MAX_OUTPUT)));
    }
    let ended = false;
    this.exited = new Promise((resolve) => child.once('close', resolve));
    void this.exited.then(() => (ended = true));
    await eventually(async () => {
      if (ended) return;
      const answer = await fetch(`${this.url}/readyz`);
      if (!answer.ok) throw new Error(`${this.services.join()} is not ready: ${await answer.text()}\n${this.output}`);
    }, START_TIMEOUT_MS);
    if (ended) throw new Error(`${this.services.join()} did not start:\n${this.output}`);
    this.serving = true;
  }

  /** Sends a signal, such as SIGSTOP, without waiting for an exit or telling the gateway. */
  signal(signal: NodeJS.Signals): void {
    this.child?.kill(signal);
  }

  /** Ends the process, and resolves with its exit code. */
  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.serving = false;
    this.signal(signal);
    return this.exited;
  }
}
