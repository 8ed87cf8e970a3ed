import { strictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { Demand, demandFor } from '../../apps/rehearsal/src';
import { type Breakwater, type BreakwaterOptions, startBreakwater } from '../../test/support/breakwater';
import { cueOf, TestChannel } from '../../test/support/test-channel';
import { steadyEvent } from './event';
import { httpRequest, runLoad } from './load';

const CONNECTIONS = 128;

/** A Breakwater with one channel and one ad server that has no cap and no latency, whose three ads fill a break. */
export class Stage {
  private joined = 0;
  private breaks = 0;

  private constructor(
    readonly product: Breakwater,
    readonly demand: Demand,
    readonly channel: TestChannel,
  ) {}

  static async use<Result>(options: BreakwaterOptions, work: (stage: Stage) => Promise<Result>): Promise<Result> {
    const plan = steadyEvent({ viewers: 0, noticeMs: 0, rushMs: 0 }, 1e9);
    const demand = await Demand.start(demandFor({ ...plan, demand: { ...plan.demand, latencyMs: 0 } }));
    const product = await startBreakwater(options);
    try {
      const channel = await TestChannel.create(product, demand.sources({ capped: false }));
      return await work(new Stage(product, demand, channel));
    } finally {
      await Promise.all([product.stop(), demand.stop()]);
    }
  }

  /** Each viewer has a number of its own, which the ad server puts in its trackers. */
  async join(count: number): Promise<string[]> {
    const path = `${this.channel.path}/sessions`;
    const requests = Array.from({ length: count }, () =>
      httpRequest('POST', path, {}, JSON.stringify({ params: { viewer: this.joined++ } })),
    );
    const ids: string[] = [];
    await this.send(requests, 201, (body) => ids.push((JSON.parse(body) as { sessionId: string }).sessionId));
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
    strictEqual((await this.channel.report(adBreakId)).fillRate, 1);
    await this.channel.cue(cueOf(30, this.breaks));
    await this.channel.untilState(adBreakId, 'COMPLETE');
    return { adBreakId, seconds };
  }

  /** Every viewer asks once, of `port`, and must get a pod of full length. */
  ask(viewers: string[], adBreakId: string, port = this.product.processOf('decisioning').port) {
    const requests = viewers.map((id) => httpRequest('GET', `/v1/sessions/${id}/breaks/${adBreakId}/vast`));
    const check = (body: string): void => strictEqual(body.includes('sequence="3"'), true);
    return this.send(requests, 200, check, port);
  }

  private async send(
    requests: string[],
    status: number,
    read?: (body: string) => unknown,
    port = this.product.processOf('decisioning').port,
  ) {
    const load = await runLoad({ port, connections: CONNECTIONS, requests, onAnswer: (_status, body) => read?.(body) });
    strictEqual(load.byStatus[status] ?? 0, requests.length);
    return load;
  }
}
