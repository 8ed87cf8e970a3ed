import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ApiClient } from './api-client';
import { startGateway } from './gateway';
import { deleteKafkaPrefix, uniqueKafkaPrefix } from './kafka';
import { freePort } from './loopback';
import { createTestDatabase } from './postgres';
import { ProductProcess } from './product-process';
import { CLI, projectPath } from './project';

export const SERVICES = ['breaks', 'cues', 'decisioning', 'exchange', 'tracking', 'delivery', 'console'];
const ADMIN_KEY = 'bw_admin_key_for_tests';
export const SIGNING_KEY = 'signing key for tests';

export interface BreakwaterOptions {
  /** `cluster` is a process for each service, joined by the tests' Kafka, behind a gateway. */
  mode?: 'process' | 'cluster';
  /**
   * The services to run in a cluster. Give a name twice for two replicas, and `a,b` for two services in one process.
   */
  services?: string[];
  env?: Record<string, string>;
  /** The caller's own servers, to use in place of the shared ones. `stop` leaves the data and topics on them. */
  servers?: { databaseUrl: string; brokers: string[] };
}

/** The built product, running as real processes with a database of its own. */
export class Breakwater extends ApiClient {
  constructor(
    url: string,
    readonly databaseUrl: string,
    readonly processes: ProductProcess[],
    private readonly cleanUps: (() => unknown)[],
    readonly kafkaPrefix?: string,
  ) {
    super(url, ADMIN_KEY);
  }

  processOf(service: string, replica = 0): ProductProcess {
    const found = this.processes.filter(({ services }) => services.includes(service))[replica];
    if (!found) throw new Error(`No replica ${replica} of ${service} is running`);
    return found;
  }

  /** The JSON logs, and anything else that the processes wrote. */
  get output(): string {
    return this.processes.map(({ output }) => output).join('\n');
  }

  async stop(): Promise<void> {
    await Promise.all(this.processes.map((each) => each.kill()));
    for (const cleanUp of this.cleanUps) await cleanUp();
  }
}

function commandFor(services: string[]): string[] {
  const [only] = services;
  if (services.length === 1 && only) return [projectPath('dist/apps', only, 'src/main.js')];
  return [CLI, 'serve', '--only', services.join()];
}

/** Starts the built product on loopback, and resolves once every process is ready. */
export async function startBreakwater(options: BreakwaterOptions = {}): Promise<Breakwater> {
  const { servers } = options;
  const database = servers ? { url: servers.databaseUrl, drop: () => undefined } : await createTestDatabase();
  const dataDir = mkdtempSync(join(tmpdir(), 'breakwater-data-'));
  const processes: ProductProcess[] = [];
  const cleanUps: (() => unknown)[] = [() => database.drop(), () => rmSync(dataDir, { recursive: true, force: true })];
  const env: NodeJS.ProcessEnv = {
    DATABASE_URL: database.url,
    BREAKWATER_DATA_DIR: dataDir,
    BREAKWATER_ADMIN_KEY: ADMIN_KEY,
    BREAKWATER_SIGNING_KEY: SIGNING_KEY,
    BREAKWATER_ALLOW_HOSTS: '127.0.0.1',
  };

  let url: string | undefined;
  if (options.mode === 'cluster') {
    const gateway = await startGateway((service) =>
      processes.filter(({ services, serving }) => serving && services.includes(service)).map(({ port }) => port),
    );
    const prefix = uniqueKafkaPrefix();
    cleanUps.push(
      () => gateway.close(),
      () => servers ?? deleteKafkaPrefix(prefix),
    );
    url = gateway.url;
    Object.assign(env, {
      KAFKA_BROKERS: servers?.brokers.join() ?? process.env.TEST_KAFKA_BROKERS,
      KAFKA_PREFIX: prefix,
      KAFKA_PARTITIONS: '2',
      BREAKWATER_PUBLIC_URL: url,
    });
  }
  Object.assign(env, options.env);

  const groups = url ? (options.services ?? SERVICES).map((group) => group.split(',')) : [SERVICES];
  for (const services of groups)
    processes.push(new ProductProcess(services, await freePort(), commandFor(services), env));
  const breakwater = new Breakwater(
    url ?? processes[0]?.url ?? '',
    database.url,
    processes,
    cleanUps,
    env.KAFKA_PREFIX,
  );
  try {
    await Promise.all(processes.map((each) => each.start()));
  } catch (error) {
    await breakwater.stop();
    throw error;
  }
  return breakwater;
}
