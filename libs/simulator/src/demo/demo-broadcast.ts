import { Audience } from '../audience/audience';
import { readBeacons } from '../audience/pod-reader';
import { Encoder } from '../encoder/encoder';
import { planBreak, type PlannedBreak } from '../encoder/planned-break';
import type { Client } from '../http/client';
import { type BreakReport, Operator } from '../operator';
import { onSchedule, repeat, sleepUntil } from '../schedule';
import type { LiveOrigin } from '../stream/live-origin';
import { DEMO_CHANNEL } from './demo-settings';

/** Between two breaks, up to this many viewers leave and as many join. */
const MAX_CHURN = 30;
const RUSH_MS = 500;
const PERIOD_MS = 60_000;
/** Every ad is a multiple of this, so a pod's last ad begins at least this long before its end. */
const SHORTEST_AD_MS = 4_000;
/** The chance that a viewer looks away at some point in a pod, after which their player reports nothing. */
const DROP_OUT_RATE = 0.08;

interface Timing {
  viewers: number;
  noticeMs: number;
  durationMs: number;
}

/** The first break is short and comes soon, so that there is something to see at once. */
const FIRST: Timing = { viewers: 200, noticeMs: 3_000, durationMs: 8_000 };
const USUAL: Timing = { viewers: 300, noticeMs: 30_000, durationMs: 16_000 };

function describe(adBreakId: string, { viewers, decisions, fillRate, events, revenueMicros, currency }: BreakReport) {
  return (
    `${adBreakId}: ${viewers} viewers, ${decisions.prefetched} decided ahead, ${Math.floor(fillRate * 100)}% filled, ` +
    `${events.impression} impressions counted, ${(revenueMicros / 1e6).toFixed(2)} ${currency} (simulated)`
  );
}

/** Drives the demo's encoder and audience through one break after another. */
export class DemoBroadcast {
  private readonly audience: Audience;
  private readonly encoder: Encoder;
  private readonly operator: Operator;

  constructor(
    client: Client,
    key: string,
    private readonly stream: LiveOrigin | undefined,
    private readonly print: (line: string) => void,
    private readonly signal: AbortSignal,
  ) {
    this.audience = new Audience(client, DEMO_CHANNEL);
    this.encoder = new Encoder(client, key, DEMO_CHANNEL);
    this.operator = new Operator(client, key, DEMO_CHANNEL);
  }

  /** Airs breaks until the signal is aborted. A break that fails is reported, and the next one is tried. */
  async run(): Promise<void> {
    for (let timing = FIRST; !this.signal.aborted; timing = USUAL) {
      let startMs = Date.now() + timing.noticeMs;
      try {
        await this.refill(timing.viewers);
        startMs = Date.now() + timing.noticeMs;
        await this.air(this.stream?.schedule(startMs, timing.durationMs) ?? planBreak(startMs, timing.durationMs));
        await repeat(Math.ceil(Math.random() * MAX_CHURN), 1, () => this.audience.leave());
      } catch (error) {
        if (!this.signal.aborted) this.print(`A simulated break failed: ${(error as Error).message}`);
        // The failure may have lost the viewers' sessions, so the next break starts with a new audience.
        await repeat(this.audience.viewers.length, 8, () => this.audience.leave());
      }
      await sleepUntil(startMs + PERIOD_MS - USUAL.noticeMs, this.signal).catch(() => undefined);
    }
  }

  /** Brings the audience up to about this size. */
  private refill(viewers: number): Promise<void> {
    const wanted = viewers + Math.round((Math.random() - 0.5) * MAX_CHURN);
    return repeat(wanted - this.audience.viewers.length, 32, () => this.audience.join());
  }

  private async air(planned: PlannedBreak): Promise<void> {
    await this.encoder.announce(planned);
    await sleepUntil(planned.startMs, this.signal);
    await this.encoder.cueOut(planned);
    const impressionsBefore = this.audience.beacons.impressionsAcknowledged;
    await this.watch(planned);

    await sleepUntil(Date.now() + planned.durationMs - SHORTEST_AD_MS + 250, this.signal);
    const impressions = this.audience.beacons.impressionsAcknowledged - impressionsBefore;
    const expected = { viewers: this.audience.viewers.length, impressions };
    this.print(describe(planned.adBreakId, await this.operator.waitForReport(planned.adBreakId, expected)));

    await sleepUntil(planned.startMs + planned.durationMs, this.signal);
    await this.encoder.cueIn(planned);
  }

  /** Resolves once every viewer has a pod, and has begun to play it. */
  private watch({ adBreakId }: PlannedBreak): Promise<void> {
    const { audience, signal } = this;
    return onSchedule({ count: audience.viewers.length, spanMs: RUSH_MS, signal }, async (index) => {
      const beacons = readBeacons((await audience.fetchPod(audience.viewers[index] ?? '', adBreakId)).body);
      const share = Math.random() < DROP_OUT_RATE ? Math.random() : 1;
      void audience.play(beacons.slice(0, Math.ceil(beacons.length * share)));
    });
  }
}
