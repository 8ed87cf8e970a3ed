import { getPriority, setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Breakwater, SERVICES, startBreakwater } from '../support/breakwater';
import { startPrivateKafka, type TestKafka } from '../support/kafka';
import { PrivatePostgres } from '../support/private-postgres';
import type { ProductProcess } from '../support/product-process';
import { eventually } from '../support/wait';
import { Balancer } from './balancer';
import type { HealthSample } from './evidence';

export const KAFKA_PREFIX = 'faults.';

const RESTART_PAUSE_MS = 1_000;
const READY_TIMEOUT_MS = 90_000;
/** Viewers, partners and the gateway would have machines of their own. If they were starved, we would measure them. */
const REPLICA_NICENESS = 5;

function lowerPriority({ pid }: ProductProcess): void {
  if (pid) setPriority(pid, Math.max(REPLICA_NICENESS, getPriority(pid)));
}

/** Two replicas of each service, with a broker and a database of their own, and the ways to hurt a replica. */
export class Cluster {
  onHealth?: (sample: HealthSample) => void;
  private readonly balancer: Balancer;
  private readonly faulted = new Set<ProductProcess>();
  private stopped = false;

  private constructor(
    readonly kafka: TestKafka,
    readonly postgres: PrivatePostgres,
    readonly breakwater: Breakwater,
  ) {
    breakwater.processes.forEach(lowerPriority);
    this.balancer = new Balancer(breakwater.processes);
    this.balancer.onSample = (replica, sample) => void (this.faulted.has(replica) || this.onHealth?.(sample));
  }

  static async start(services = SERVICES): Promise<Cluster> {
    const [startingKafka, startingPostgres] = [startPrivateKafka(), PrivatePostgres.start()];
    try {
      const [kafka, postgres] = await Promise.all([startingKafka, startingPostgres]);
      const breakwater = await startBreakwater({
        mode: 'cluster',
        services: [...services, ...services],
        servers: { databaseUrl: postgres.url, brokers: kafka.brokers },
        env: { KAFKA_PREFIX },
      });
      return new Cluster(kafka, postgres, breakwater);
    } catch (error) {
      await Promise.allSettled([startingKafka, startingPostgres].map(async (server) => (await server).stop()));
      throw error;
    }
  }

  /** `kill -9`, and then what a supervisor does: start it again, as often as it exits. */
  kill(replica: ProductProcess): Promise<void> {
    return this.withFault(replica, async () => {
      // Not `replica.kill()` first, which would tell the gateway.
      replica.signal('SIGKILL');
      await sleep(RESTART_PAUSE_MS);
      await replica.kill();
      await eventually(() => (this.stopped ? undefined : replica.start()), READY_TIMEOUT_MS);
    });
  }

  /** As a deployment does it: out of the balancer, SIGTERM, and a new process. */
  replace(replica: ProductProcess): Promise<void> {
    return this.withFault(replica, async () => {
      const putBack = this.balancer.withdraw(replica);
      const exitCode = await replica.kill('SIGTERM');
      if (!this.stopped) await replica.start();
      putBack();
      if (exitCode !== 0) throw new Error(`${replica.services.join()} exited with ${exitCode} at SIGTERM`);
    });
  }

  freeze(replica: ProductProcess, forMs: number): Promise<void> {
    return this.withFault(replica, async () => {
      replica.signal('SIGSTOP');
      await sleep(forMs);
      replica.signal('SIGCONT');
      await untilHealthy(replica);
    });
  }

  async untilHealthy(): Promise<void> {
    await Promise.all(this.breakwater.processes.map(untilHealthy));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.balancer.stop();
    await this.breakwater.stop();
    await Promise.all([this.kafka.stop(), this.postgres.stop()]);
  }

  private async withFault(replica: ProductProcess, fault: () => Promise<void>): Promise<void> {
    this.faulted.add(replica);
    await fault().finally(() => this.faulted.delete(replica));
    if (!this.stopped) lowerPriority(replica);
  }
}

function untilHealthy({ url, services }: ProductProcess): Promise<void> {
  return eventually(async () => {
    const text = await (await fetch(`${url}/readyz`, { signal: AbortSignal.timeout(READY_TIMEOUT_MS) })).text();
    const { ready, overloaded } = JSON.parse(text) as HealthSample;
    if (!ready || overloaded) throw new Error(`/readyz of ${services.join()} says ${text}`);
  }, READY_TIMEOUT_MS);
}
