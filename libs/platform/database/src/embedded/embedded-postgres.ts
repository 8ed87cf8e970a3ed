import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSetupError } from '../setup-error';
import { type Binaries, runnableBinaries } from './binaries';
import { clusterUrl, ensureCluster } from './create-cluster';
import { homeAsSeenBy, launch, type LaunchedProgram } from './launch';
import { accountFor, giveToAccount, type OsAccount } from './os-account';
import { livePostmaster, waitUntilUnused } from './postmaster';

export interface EmbeddedPostgres {
  url: string;
  stop(): Promise<void>;
}

interface EmbeddedOptions {
  dataDir: string;
  /** PostgreSQL settings that replace ours. */
  settings?: Record<string, string | number>;
}

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  fsync: 'on',
  synchronous_commit: 'on',
  shared_buffers: '256MB',
  work_mem: '16MB',
  max_wal_size: '2GB',
  random_page_cost: 1.1,
  // Our queries are short, and the cores are shared with the services.
  jit: 'off',
  max_parallel_workers_per_gather: 0,
  autovacuum_naptime: '15s',
  // The client reports a failed statement. Here it would only grow the file, and could leak a value.
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_checkpoints: 'off',
};

/**
 * These failures are temporary: another process took the port or folder, or a killed server's workers are still
 * exiting.
 */
const WORTH_RETRYING = /could not create any TCP\/IP sockets|lock file .* already exists|pre-existing shared memory/;
const START_ATTEMPTS = 20;

const homeIn = (dataDir: string): string => resolve(dataDir, 'postgres');

/** Starts a private PostgreSQL on loopback with its files in `dataDir`, and starts it again if it dies. */
export async function startEmbeddedPostgres({ dataDir, settings }: EmbeddedOptions): Promise<EmbeddedPostgres> {
  if (process.platform === 'win32') {
    const reason = 'The embedded PostgreSQL needs Linux or macOS. Use WSL, or set DATABASE_URL.';
    throw new DatabaseSetupError('POSTGRES_START_FAILED', reason);
  }
  let binaries: Binaries | undefined;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    const home = homeIn(dataDir);
    const account = accountFor(home);
    binaries = runnableBinaries(account);
    await ensureCluster(home, binaries.bin, account);
    giveToAccount(home, account);
    giveToAccount(join(home, 'cluster'), account);
    return await new Server(dataDir, binaries, account, { ...SETTINGS, ...settings }).start();
  } catch (cause) {
    await binaries?.release();
    if (cause instanceof DatabaseSetupError) throw cause;
    const reason = `Cannot use the data folder ${dataDir}: ${(cause as Error).message}`;
    throw new DatabaseSetupError('DATA_DIR_UNUSABLE', reason, { cause });
  }
}

/** Returns the URL of the server that another process is running in `dataDir`, if there is one. */
export function runningEmbeddedUrl(dataDir: string): string | undefined {
  const postmaster = livePostmaster(homeIn(dataDir));
  return postmaster?.status === 'ready' ? clusterUrl(homeIn(dataDir), postmaster.port) : undefined;
}

/** Runs the PostgreSQL server, and restarts it on the same port if it dies. */
class Server {
  private readonly home: string;
  private program?: LaunchedProgram;
  private stopping = false;

  constructor(
    private readonly dataDir: string,
    private readonly binaries: Binaries,
    private readonly account: OsAccount,
    private readonly settings: Record<string, string | number>,
  ) {
    this.home = homeIn(dataDir);
  }

  async start(): Promise<EmbeddedPostgres> {
    for (let attempt = 1; ; attempt++) {
      const port = Number(this.settings.port ?? (await freePort()));
      if (await this.run(port)) {
        const url = clusterUrl(this.home, port);
        void this.keepRunning(port);
        return { url, stop: () => this.stop() };
      }
      const errorLine = this.program?.readErrorLine() ?? '';
      if (attempt === START_ATTEMPTS || !WORTH_RETRYING.test(errorLine)) {
        throw new DatabaseSetupError('POSTGRES_START_FAILED', `PostgreSQL did not start: ${errorLine}`);
      }
      await sleep(250);
    }
  }

  /** Launches the server and returns whether it came up. There is no time limit, since crash recovery can be slow. */
  private async run(port: number): Promise<boolean> {
    await waitUntilUnused(this.home, this.dataDir);
    if (this.stopping) return false;
    const cluster = join(homeAsSeenBy(this.account, this.home), 'cluster');
    const flags = Object.entries({ ...this.settings, port }).map(([name, value]) => `--${name}=${value}`);
    const program = launch([join(this.binaries.bin, 'postgres'), '-D', cluster, ...flags], this.home, this.account);
    this.program = program;
    while (program.isRunning()) {
      const postmaster = livePostmaster(this.home);
      if (postmaster?.pid === program.pid && postmaster?.status === 'ready') return true;
      await sleep(20);
    }
    return false;
  }

  private async keepRunning(port: number): Promise<void> {
    while (!this.stopping) {
      await this.program?.exited;
      await sleep(500, undefined, { ref: false });
      // Until this succeeds, the health check reports the database as down.
      if (!this.stopping) await this.run(port).catch(() => false);
    }
  }

  private async stop(): Promise<void> {
    this.stopping = true;
    await this.program?.stop();
    await this.binaries.release();
  }
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
