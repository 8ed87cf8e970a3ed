import { randomBytes } from 'node:crypto';
import { formatDuration } from '#basics/units';
import { Audience } from '../audience/audience';
import { readBeacons, readPaidMs } from '../audience/pod-reader';
import type { SimulatedDemand } from '../demand/demand';
import { Encoder } from '../encoder/encoder';
import { planBreak, type PlannedBreak } from '../encoder/planned-break';
import { Client } from '../http/client';
import { type BreakReport, Operator } from '../operator';
import { RehearsalError } from '../rehearsal-error';
import { onSchedule, repeat, sleepUntil } from '../schedule';
import { type AdServerLoad, CallLog } from './call-log';
import { prefetchMarginMs, type RehearsalPlan } from './plan';
import { playRush, type RushResult } from './rush';

const JOIN_CONCURRENCY = 128;
/** The last viewer joins this long before the cue, so that they have a session by then. */
const LAST_JOIN_MS = 250;
/** Time for the server to accept the connections that are opened for the rush. */
export const READY_AHEAD_MS = 1_000;

/** The Breakwater that a rehearsal is played against, and the simulated demand that it will call. */
export interface RehearsalTarget {
  url: string;
  /** A key with the admin role. */
  key: string;
  network: string;
  demand: SimulatedDemand;
  /** Set when Breakwater might not allow the demand's address, in which case it refuses every wrapper. */
  mayRefuseWrappers?: boolean;
}

/** What one run measured. It is a part of the JSON report. */
export interface RunResult extends RushResult {
  adServer: AdServerLoad;
  /** Set when Breakwater followed no wrapper, so pods were not expected to hold the ads behind them. */
  wrappersExcused?: boolean;
  beacons?: Audience['beacons'];
  /** The figures from Breakwater's own report of the break. */
  reported: Pick<BreakReport, 'viewers' | 'decisions' | 'fillRate' | 'revenueMicros'> & { impressions: number };
}

/**
 * Plays one break on a channel of its own, with or without an announcement. Viewers join, the encoder sends the cue,
 * every viewer asks for a pod, and then Breakwater's report is read.
 */
export class RehearsalRun {
  /** One of the fullest pods that viewers were given. */
  samplePod = '';
  private readonly stopping = new AbortController();
  private readonly players: Client;
  private readonly control: Client;
  private readonly operator: Operator;
  private readonly encoder: Encoder;
  private readonly audience: Audience;
  private readonly calls = new CallLog();
  private readonly pending: Promise<void>[] = [];
  private paidCampaignIds = new Set<string>();
  private wrappersExcused?: boolean;
  private describeProgress = (): string => 'setting up';

  constructor(
    private readonly plan: RehearsalPlan,
    private readonly target: RehearsalTarget,
    private readonly withNotice: boolean,
  ) {
    const channel = { network: target.network, assetKey: `rehearsal-${randomBytes(4).toString('hex')}` };
    this.players = new Client(target.url);
    this.control = new Client(target.url);
    this.operator = new Operator(this.control, target.key, channel);
    this.encoder = new Encoder(this.control, target.key, channel);
    this.audience = new Audience(this.players, channel);
  }

  /** What is happening now, in a few words. */
  get progress(): string {
    return this.describeProgress();
  }

  /** Creates the channel and plays the break. The channel is deleted afterwards, even after a failure. */
  async play(): Promise<RunResult> {
    const { plan, target } = this;
    try {
      await this.operator.putChannel({
        displayName: 'Rehearsal (simulated)',
        prefetch: { lead: formatDuration(plan.noticeMs), margin: formatDuration(prefetchMarginMs(plan)) },
        ...target.demand.sources(plan),
      });
      target.demand.forgetViewers();
      target.demand.onAdServerCall = (outcome) => this.calls.add(outcome, Date.now());
      return await this.playBreak().finally(() => this.cleanUp());
    } finally {
      this.control.close();
    }
  }

  /** Interrupts the run, which makes `play` reject. */
  stop(): void {
    this.stopping.abort();
    this.players.close();
  }

  private async cleanUp(): Promise<void> {
    this.stop();
    this.target.demand.onAdServerCall = undefined;
    await this.operator.deleteChannel().catch((error: Error) => {
      throw new RehearsalError(`${error.message}, so a channel is left in the network ${this.target.network}`);
    });
  }

  private async playBreak(): Promise<RunResult> {
    const { plan, audience } = this;
    this.paidCampaignIds = await this.operator.paidCampaignIds();
    this.describeProgress = () => `${audience.viewers.length} of ${plan.viewers} viewers have joined`;
    await repeat(plan.viewers, JOIN_CONCURRENCY, () => audience.join());
    const planned = await (this.withNotice ? this.announceAndWait() : this.prepareWithoutNotice());

    const cueMs = Date.now();
    await this.encoder.cueOut(planned);
    const rush = await this.rush();
    this.describeProgress = () => `pods are playing, ${audience.beacons.acknowledged} beacons acknowledged`;
    await Promise.all(this.pending);
    this.stopping.signal.throwIfAborted();
    const reported = await this.readReport(rush);
    const adServer = this.calls.summarize(cueMs, plan.noticeMs - prefetchMarginMs(plan));
    const beacons = plan.beacons ? audience.beacons : undefined;
    return { ...rush, adServer, wrappersExcused: this.wrappersExcused, beacons, reported };
  }

  private async announceAndWait(): Promise<PlannedBreak> {
    const planned = planBreak(Date.now() + this.plan.noticeMs, this.plan.breakMs);
    const secondsLeft = (): number => Math.max(0, Math.ceil((planned.startMs - Date.now()) / 1000));
    this.describeProgress = () => `${secondsLeft()} s to the break, ${this.calls.count} ad server calls`;
    await this.encoder.announce(planned);
    // The cue is on time however slowly sessions open, so a failure to open one is raised after the rush.
    const churn = this.churnAudience(Math.max(0, planned.startMs - Date.now() - LAST_JOIN_MS));
    churn.catch(() => undefined);
    this.pending.push(churn);
    await this.openConnections(planned.startMs);
    return planned;
  }

  /** Without an announcement Breakwater has nothing to do before the cue, so the wait is cut short. */
  private async prepareWithoutNotice(): Promise<PlannedBreak> {
    const { viewers, joining, leaving, breakMs } = this.plan;
    await repeat(Math.round(viewers * leaving), JOIN_CONCURRENCY, () => this.audience.leave());
    await repeat(Math.round(viewers * joining), JOIN_CONCURRENCY, () => this.audience.join());
    await this.openConnections(Date.now() + READY_AHEAD_MS);
    return planBreak(Date.now(), breakMs);
  }

  /** Opens the players' connections shortly before `cueMs`, and resolves at `cueMs`. */
  private async openConnections(cueMs: number): Promise<void> {
    await sleepUntil(cueMs - READY_AHEAD_MS, this.stopping.signal);
    this.players.keepReady(this.plan.connections);
    await sleepUntil(cueMs, this.stopping.signal);
  }

  private async churnAudience(spanMs: number): Promise<void> {
    const { viewers, joining, leaving } = this.plan;
    const { signal } = this.stopping;
    await Promise.all([
      onSchedule({ count: Math.round(viewers * joining), spanMs, signal }, () => this.audience.join()),
      onSchedule({ count: Math.round(viewers * leaving), spanMs, signal }, () => this.audience.leave()),
    ]);
  }

  private rush(): Promise<RushResult> {
    const { plan, audience } = this;
    const sessionIds = [...audience.viewers];
    const viewers = sessionIds.length;
    let [answered, sampleMs] = [0, 0];
    this.describeProgress = () => `the rush, ${answered} of ${viewers} viewers answered`;
    const allowedMs = (viewer: number): number => this.allowedMs(audience.numberOf(sessionIds[viewer] ?? ''));
    const filledMs = (vast: string): number => {
      const paidMs = readPaidMs(vast, this.paidCampaignIds);
      if (paidMs >= sampleMs) [this.samplePod, sampleMs] = [vast, paidMs];
      return paidMs;
    };
    return playRush({ ...plan, viewers, allowedMs, filledMs, signal: this.stopping.signal }, async (viewer) => {
      const answer = await audience.fetchPod(sessionIds[viewer] ?? '');
      answered++;
      if (plan.beacons) this.pending.push(audience.play(readBeacons(answer.body)));
      return answer;
    });
  }

  /** Returns how much of the break a viewer's pod must fill to count as full. */
  private allowedMs(viewer: number): number {
    const { demand, mayRefuseWrappers } = this.target;
    const conditions = { roomMs: this.plan.breakMs, withBids: true };
    const allowedMs = demand.allowedMs(viewer, conditions);
    if (!mayRefuseWrappers || demand.wrappersFollowed > 0) return allowedMs;
    const unwrappedMs = demand.allowedMs(viewer, { ...conditions, withWrappers: false });
    if (unwrappedMs < allowedMs) this.wrappersExcused = true;
    return unwrappedMs;
  }

  private async readReport({ viewers: asked, pods }: RushResult): Promise<RunResult['reported']> {
    this.describeProgress = () => "reading Breakwater's report";
    const adBreakId = await this.operator.latestBreakId();
    if (adBreakId === undefined) throw new RehearsalError('the cue was acknowledged, but it made no break');
    const report = await this.operator.waitForReport(adBreakId, {
      viewers: asked - pods.failed,
      impressions: this.audience.beacons.impressionsAcknowledged,
    });
    const { viewers, decisions, fillRate, revenueMicros, events } = report;
    return { viewers, decisions, fillRate, revenueMicros, impressions: events.impression };
  }
}
