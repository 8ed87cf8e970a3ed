import { groupBy } from '#basics/collections';
import { Repeater } from '#basics/concurrency';
import type { ProductProcess } from '../support/product-process';
import type { HealthSample } from './evidence';

const CHECK_INTERVAL_MS = 500;
/** This is longer than `/readyz` waits for its own checks. */
const CHECK_TIMEOUT_MS = 3_000;

type State = 'ready' | 'unready' | 'silent';

/**
 * Chooses the gateway's replicas as a load balancer does, by `/readyz` alone. When no replica of a service is ready it
 * uses all that answer, since they can still serve what is stored.
 */
export class Balancer {
  onSample?: (replica: ProductProcess, sample: HealthSample) => void;
  private readonly states = new Map<ProductProcess, State>();
  private readonly withdrawn = new Set<ProductProcess>();
  private readonly checkers: Repeater[];

  constructor(private readonly replicas: ProductProcess[]) {
    for (const replica of replicas) this.states.set(replica, 'ready');
    this.checkers = replicas.map(
      (replica) =>
        new Repeater(
          CHECK_INTERVAL_MS,
          () => this.check(replica),
          () => this.set(replica, 'silent'),
        ),
    );
    for (const checker of this.checkers) checker.start();
  }

  async stop(): Promise<void> {
    await Promise.all(this.checkers.map((checker) => checker.stop()));
  }

  /** Takes a replica out of service, whatever `/readyz` says. Returns a function that puts it back. */
  withdraw(replica: ProductProcess): () => void {
    this.withdrawn.add(replica);
    this.set(replica, 'silent');
    return () => {
      this.withdrawn.delete(replica);
      this.set(replica, 'ready');
    };
  }

  private async check(replica: ProductProcess): Promise<void> {
    const startMs = Date.now();
    const answer = await fetch(`${replica.url}/readyz`, { signal: AbortSignal.timeout(CHECK_TIMEOUT_MS) });
    const { overloaded } = (await answer.json()) as { overloaded: boolean };
    this.set(replica, answer.ok ? 'ready' : 'unready');
    this.onSample?.(replica, { startMs, endMs: Date.now(), ready: answer.ok, overloaded });
  }

  private set(changed: ProductProcess, state: State): void {
    this.states.set(changed, this.withdrawn.has(changed) ? 'silent' : state);
    for (const peers of groupBy(this.replicas, ({ services }) => services.join()).values()) {
      const wanted = peers.some((peer) => this.states.get(peer) === 'ready') ? 'ready' : 'unready';
      for (const peer of peers) peer.serving = this.states.get(peer) === wanted;
    }
  }
}
