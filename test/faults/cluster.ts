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
/**
 * Replicas run at a lower priority. In production, viewers, partners and the gateway have machines of their own, and if
 * they were starved of CPU here the results would measure them.
 */
const REPLICA_NICENESS = 5;

function lowerPriority({ pid }: ProductProcess): void {
  if (pid) setPriority(pid, Math.max(REPLICA_NICENESS, getPriority(pid)));
}

/** Runs two replicas of each service with their own broker and database, and can kill, replace or freeze a replica. */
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

  /** Kills a replica with SIGKILL. Then, as a supervisor would, starts it again as often as it exits. */
  kill(replica: ProductProcess): Promise<void> {
    return this.withFault(replica, async () => {
      // Calling `replica.kill()` first would tell the gateway, which a real crash does not.
      replica.signal('SIGKILL');
      await sleep(RESTART_PAUSE_MS);
      await replica.kill();
      await eventually(() => (this.stopped ? undefined : replica.start()), READY_TIMEOUT_MS);
    });
  }

  /** Replaces a replica as a deployment does: takes it out of the balancer, sends SIGTERM, and starts a new process. */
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

  /** Runs a fault, during which the replica's health samples are ignored. */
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
