import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type EmbeddedPostgres, startEmbeddedPostgres } from '#platform/database';
import { freePort } from './loopback';

function childrenOf(parent: number): number[] {
  const table = execFileSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' });
  return [...table.matchAll(/(\d+) +(\d+)/g)].filter((row) => Number(row[2]) === parent).map((row) => Number(row[1]));
}

function signalAll(pids: number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
}

/** A PostgreSQL server that only the caller uses, so that it may be crashed and frozen. */
export class PrivatePostgres {
  url = '';
  private readonly dataDir = mkdtempSync(join(tmpdir(), 'breakwater-test-'));
  private server?: EmbeddedPostgres;
  private frozen: number[] = [];

  private constructor(private readonly port: number) {}

  static async start(): Promise<PrivatePostgres> {
    const postgres = new PrivatePostgres(await freePort());
    await postgres.restart();
    return postgres;
  }

  /** Suspends the server. Its connections stay open and the kernel accepts new ones, but nothing answers. */
  freeze(): void {
    const postmaster = parseInt(readFileSync(join(this.dataDir, 'postgres/cluster/postmaster.pid'), 'utf8'));
    // The postmaster is stopped first, so that it makes no more children.
    signalAll([postmaster], 'SIGSTOP');
    this.frozen = [postmaster, ...childrenOf(postmaster)];
    signalAll(this.frozen, 'SIGSTOP');
  }

  thaw(): void {
    signalAll(this.frozen.splice(0), 'SIGCONT');
  }

  /** Kills all of its processes at once, so that the next start has to replay the log. */
  async crash(): Promise<void> {
    this.freeze();
    signalAll(this.frozen.splice(0), 'SIGKILL');
    await this.server?.stop();
  }

  /** Starts the server again after a crash, on the same port and with the same data. */
  async restart(): Promise<void> {
    const settings = { port: this.port, max_connections: 500 };
    this.server = await startEmbeddedPostgres({ dataDir: this.dataDir, settings });
    this.url = this.server.url;
  }

  async stop(): Promise<void> {
    this.thaw();
    await this.server?.stop();
    rmSync(this.dataDir, { recursive: true, force: true });
  }
}
