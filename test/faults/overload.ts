import { channelPath, Client, onSchedule, planBreak } from '#simulator';
import { BREAK_MS } from './fixtures';
import { classifyAnswer } from './players';
import type { ScenarioRun } from './scenario-run';

const MAX_MEASURE_TURNS = 20;
const LEVEL_TURNS = 4;
const LEVEL_GAIN = 1.05;
const MEASURE_MS = 2_000;
/** The requests in flight for each replica: enough to keep it busy, and too few for it to refuse any. */
const MEASURE_CONCURRENCY = 200;
const FLOOD_MS = 12_000;
const OVERLOAD_FACTOR = 3;
/** A load balancer keeps connections open, and so does not depend on how fast a busy process accepts them. */
const READY_CONNECTIONS = 2_000;
const HOUR_MS = 3_600_000;

type Arrival = { outcome: 'served' | 'error' } | { outcome: 'refused'; tookMs: number };

/**
 * Sends newcomers, the costliest kind of viewer: each opens a session and asks for a pod at once. They go straight to
 * the replicas of decisioning, because the tests' gateway would be overloaded first.
 */
class NewcomerLoad {
  private turn = 0;

  constructor(
    private readonly clients: Client[],
    private readonly sessionsPath: string,
    private readonly adBreakId: string,
  ) {}

  /**
   * Measures how many newcomers per second can be served. The code speeds up as it warms, so this repeats until the
   * best rate stops improving.
   */
  async bearablePerSecond(): Promise<number> {
    let best = 0;
    for (let turn = 0, level = 0; turn < MAX_MEASURE_TURNS && level < LEVEL_TURNS; turn++) {
      const rate = await this.saturate(MEASURE_MS);
      level = rate > best * LEVEL_GAIN ? 0 : level + 1;
      best = Math.max(best, rate);
    }
    return best;
  }

  /** Returns how many newcomers are served per second when each waits for the one before. */
  private async saturate(forMs: number): Promise<number> {
    const startMs = Date.now();
    let served = 0;
    const queue = async (): Promise<void> => {
      while (Date.now() < startMs + forMs) if ((await this.arrive()).outcome === 'served') served++;
    };
    await Promise.all(Array.from({ length: MEASURE_CONCURRENCY * this.clients.length }, queue));
    return Math.round((1000 * served) / (Date.now() - startMs));
  }

  async flood(perSecond: number): Promise<Arrival[]> {
    const arrivals: Arrival[] = [];
    const count = Math.round((perSecond * FLOOD_MS) / 1000);
    await onSchedule({ count, spanMs: FLOOD_MS }, async () => arrivals.push(await this.arrive()));
    return arrivals;
  }

  private async arrive(): Promise<Arrival> {
    const client = this.clients[this.turn++ % this.clients.length] as Client;
    const startMs = Date.now();
    const opened = await client.request('POST', this.sessionsPath, { body: {} });
    if (opened.status === 503) return { outcome: 'refused', tookMs: Date.now() - startMs };
    if (opened.status !== 201) return { outcome: 'error' };
    const { sessionId } = JSON.parse(opened.body) as { sessionId: string };
    const askedMs = Date.now();
    const { status, head } = await client.request('GET', `/v1/sessions/${sessionId}/breaks/${this.adBreakId}/vast`);
    const outcome = classifyAnswer(status, head);
    if (outcome === 'degraded') return { outcome: 'refused', tookMs: Date.now() - askedMs };
    return { outcome: outcome === 'pod' ? 'served' : 'error' };
  }
}

/** Measures how many newcomers the cluster can handle, and then sends three times as many. */
export async function overload(run: ScenarioRun): Promise<void> {
  const { cluster, fixtures, observed } = run;
  const channel = await fixtures.channel('overload', { adServers: fixtures.sources.adServers });
  const planned = planBreak(Date.now() + HOUR_MS, BREAK_MS);
  await fixtures.encoderFor(channel).announce(planned);
  const clients = [0, 1].map((replica) => new Client(cluster.breakwater.processOf('decisioning', replica).url));
  for (const client of clients) {
    client.keepReady(READY_CONNECTIONS);
    run.cleanUps.push(() => client.close());
  }
  const sessionsPath = `${channelPath(channel)}/sessions`;
  const newcomers = new NewcomerLoad(clients, sessionsPath, planned.adBreakId);
  const bearablePerSecond = await newcomers.bearablePerSecond();

  await run.outage('capacity', async () => {
    const startMs = Date.now();
    const offeredPerSecond = bearablePerSecond * OVERLOAD_FACTOR;
    const arrivals = await newcomers.flood(offeredPerSecond);
    const countOf = (wanted: string): number => arrivals.filter(({ outcome }) => outcome === wanted).length;
    observed.flood = {
      bearablePerSecond,
      offeredPerSecond,
      servedPerSecond: Math.round((1000 * countOf('served')) / (Date.now() - startMs)),
      refusalsMs: arrivals.flatMap((arrival) => (arrival.outcome === 'refused' ? arrival.tookMs : [])),
      errors: countOf('error'),
    };
  });
}
