import { strictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildDemandPlan, type DemandKind, readPaidMs, SimulatedDemand } from '#simulator';
import { type Breakwater, type BreakwaterOptions, startBreakwater } from '../../test/support/breakwater';
import { cueOf, TestChannel } from '../../test/support/test-channel';
import { httpRequest, runLoad } from './load';

const CONNECTIONS = 128;
const BREAK_MS = 30_000;
const SAMPLED_PODS = 21;

/** Runs a Breakwater with one channel and one ad server that has no rate cap and no latency, and drives its breaks. */
export class ChannelFixture {
  private readonly numbers = new Map<string, number>();
  private joined = 0;
  private breaks = 0;

  private constructor(
    readonly product: Breakwater,
    readonly demand: SimulatedDemand,
    readonly channel: TestChannel,
  ) {}

  /** Starts everything, runs `work`, and stops everything. */
  static async use<Result>(
    kind: DemandKind,
    options: BreakwaterOptions,
    work: (fixture: ChannelFixture) => Promise<Result>,
  ): Promise<Result> {
    const behaviour = { capacity: 1e9, latencyMs: 0, failureRate: 0 };
    const demand = await SimulatedDemand.start(
      buildDemandPlan({ breakMs: BREAK_MS, demand: behaviour, demandKind: kind, bidders: 0 }),
    );
    const product = await startBreakwater(options);
    try {
      // Prefetch runs as fast as it can, so calls wait on the machine rather than on the ad server.
      const adServers = demand.sources({ capped: false }).adServers.map((source) => ({ ...source, timeout: '10s' }));
      const channel = await TestChannel.create(product, { adServers });
      return await work(new ChannelFixture(product, demand, channel));
    } finally {
      await Promise.all([product.stop(), demand.stop()]);
    }
  }

  /** Opens sessions and returns their ids. Each viewer gets a number, which the ad server puts in their trackers. */
  async join(count: number): Promise<string[]> {
    const path = `${this.channel.path}/sessions`;
    const first = this.joined;
    const requests = Array.from({ length: count }, () =>
      httpRequest('POST', path, {}, JSON.stringify({ params: { viewer: this.joined++ } })),
    );
    const ids: string[] = [];
    await this.send(requests, 201, (body, index) => {
      const { sessionId } = JSON.parse(body) as { sessionId: string };
      ids.push(sessionId);
      this.numbers.set(sessionId, first + index);
    });
    return ids;
  }

  async leave(viewers: string[]): Promise<void> {
    await this.send(
      viewers.map((id) => httpRequest('DELETE', `/v1/sessions/${id}`)),
      204,
    );
  }

  /** Announces a break that is due now, so that prefetch goes as fast as it can, and then sends its cue. */
  async prefetch(viewers: number): Promise<{ adBreakId: string; seconds: number }> {
    const adBreakId = `break-${++this.breaks}`;
    const startedAt = performance.now();
    await this.channel.announce(adBreakId, 0, { matchParams: { scte35EventId: this.breaks } });
    while ((await this.channel.report(adBreakId)).viewers < viewers) await sleep(50);
    const seconds = (performance.now() - startedAt) / 1000;
    await this.channel.cue(cueOf(30, this.breaks));
    await this.channel.untilState(adBreakId, 'COMPLETE');
    return { adBreakId, seconds };
  }

  /** Asks once for each viewer's pod. Throws unless every pod is as full as the viewer's demand allowed. */
  async ask(viewers: string[], adBreakId: string) {
    const { filledMs, ...load } = await this.askAll(viewers, adBreakId);
    const allowedMs = (id: string): number => this.demand.allowedMs(this.numbers.get(id) ?? 0, { roomMs: BREAK_MS });
    const short = viewers.filter((id, index) => (filledMs[index] ?? 0) < allowedMs(id));
    strictEqual(short.length, 0, `${short.length} of ${viewers.length} pods were not full`);
    return load;
  }

  /** Does the same client work as `ask`, against a bare server that gives everyone the same pod. */
  askBare(viewers: string[], port: number) {
    return this.askAll(viewers, 'bare', port);
  }

  /** Returns the pod of median size among a sample of the viewers' pods. */
  async medianPod(viewers: string[], adBreakId: string): Promise<string> {
    const pods = await Promise.all(viewers.slice(0, SAMPLED_PODS).map((id) => this.channel.vast(id, adBreakId)));
    return pods.sort((a, b) => a.length - b.length)[pods.length >> 1] ?? '';
  }

  private async askAll(viewers: string[], adBreakId: string, port?: number) {
    const requests = viewers.map((id) => httpRequest('GET', `/v1/sessions/${id}/breaks/${adBreakId}/vast`));
    const filledMs = new Float64Array(viewers.length);
    const load = await this.send(requests, 200, (body, index) => (filledMs[index] = readPaidMs(body)), port);
    return { filledMs, ...load };
  }

  private async send(
    requests: string[],
    status: number,
    read?: (body: string, index: number) => unknown,
    port = this.product.processOf('decisioning').port,
  ) {
    const load = await runLoad({
      port,
      connections: CONNECTIONS,
      requests,
      onAnswer: (_status, body, index) => read?.(body, index),
    });
    strictEqual(load.byStatus[status] ?? 0, requests.length);
    return load;
  }
}
