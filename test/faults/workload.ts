import { setTimeout as sleep } from 'node:timers/promises';
import { type ChannelName, onSchedule, planBreak, type PlannedBreak, repeat, sleepUntil } from '#simulator';
import type { Observations } from './evidence';
import { BREAK_MS, type Fixtures } from './fixtures';
import { Players } from './players';

export interface WorkloadPlan {
  viewers: number;
  noticeMs: number;
  rushMs: number;
  /** The main channel's settings. */
  settings: object;
  /** Each fault begins a third of the way through its phase, and resolves once what it broke has been repaired. */
  midPrefetch?: () => Promise<unknown>;
  midRush?: () => Promise<unknown>;
  /** Plays another audience, whose own break begins at `startMs`. */
  extraAudience?: (startMs: number) => Promise<unknown>;
}

const JOIN_EVERY_MS = 200;
const RELOAD_EVERY_MS = 50;
const SIDE_CHANNELS = 4;
const SIDE_BREAK_EVERY_MS = 2_000;
/** Side breaks end far earlier than planned, so that a lost cue-in can be detected. */
const SIDE_BREAK_MS = 1_000;

/**
 * Plays one break, from its announcement to its last beacon. Meanwhile viewers join and reload, and other channels have
 * breaks, so that whenever a fault comes there is a request of each kind for it to hit.
 */
export class Workload {
  /** The first channel has the audience, and the others are the side channels. */
  readonly channels: ChannelName[] = [];
  readonly adBreakId = 'final';
  private over = false;
  private readonly background: Promise<unknown>[] = [];
  private readonly failures: unknown[] = [];

  constructor(
    private readonly fixtures: Fixtures,
    private readonly observed: Observations,
    private readonly plan: WorkloadPlan,
  ) {}

  async play(): Promise<void> {
    const { fixtures, plan } = this;
    const main = await fixtures.channel('main', plan.settings);
    const sides = await Promise.all(Array.from({ length: SIDE_CHANNELS }, (_, at) => fixtures.channel(`side-${at}`)));
    this.channels.push(main, ...sides);
    const players = new Players(fixtures, main, this.adBreakId, this.observed);
    await repeat(plan.viewers, 50, () => players.audience.join());

    const planned = { ...planBreak(Date.now() + plan.noticeMs, BREAK_MS), adBreakId: this.adBreakId };
    for (const [at, side] of sides.entries()) void this.begin(this.airSideBreaks(side, at / SIDE_CHANNELS));
    this.every(RELOAD_EVERY_MS, () => players.reload());
    this.every(JOIN_EVERY_MS, () => this.join(players, planned));
    const phases = [
      this.announce(main, planned),
      Promise.resolve(plan.extraAudience?.(planned.startMs)),
      sleep(plan.noticeMs / 3).then(plan.midPrefetch),
      sleepUntil(planned.startMs).then(() => Promise.all([this.cueOut(main, planned), this.rush(players)])),
      sleepUntil(planned.startMs + plan.rushMs / 3).then(plan.midRush),
    ];
    await Promise.all(phases.map((phase) => this.begin(phase)));
    this.over = true;
    await Promise.all(this.background);
    if (this.failures.length > 0) throw this.failures[0];
  }

  /** Tracks background work. Its failure is thrown only at the end, so that every fault is repaired first. */
  private begin(work: Promise<unknown>): Promise<unknown> {
    const settled = work.catch((error: unknown) => this.failures.push(error));
    this.background.push(settled);
    return settled;
  }

  private every(intervalMs: number, act: () => Promise<unknown>): void {
    const timer = setInterval(() => (this.over ? clearInterval(timer) : void this.begin(act())), intervalMs);
  }

  private rush(players: Players): Promise<void> {
    const viewers = [...players.audience.viewers];
    return onSchedule({ count: viewers.length, spanMs: this.plan.rushMs }, (at) => players.watch(viewers[at] ?? ''));
  }

  /** Adds a viewer, who asks for a pod at once if the rush has begun. Failing to join breaks no guarantee. */
  private async join(players: Players, { startMs }: PlannedBreak): Promise<void> {
    const isLate = Date.now() > startMs + JOIN_EVERY_MS;
    const sessionId = await players.audience.join().catch(() => undefined);
    if (sessionId && isLate) await players.watch(sessionId, startMs + BREAK_MS);
  }

  private async airSideBreaks(channel: ChannelName, phase: number): Promise<void> {
    await sleep(phase * SIDE_BREAK_EVERY_MS);
    while (!this.over) {
      const planned = planBreak(Date.now(), BREAK_MS);
      await this.announce(channel, planned);
      await this.cueOut(channel, planned);
      await sleepUntil(planned.startMs + SIDE_BREAK_MS);
      await this.fixtures.encoderFor(channel).cueIn({ ...planned, durationMs: SIDE_BREAK_MS });
      this.observed.acknowledged.cueIns.add(`${channel.assetKey}/${planned.adBreakId}`);
      await sleepUntil(planned.startMs + SIDE_BREAK_EVERY_MS);
    }
  }

  private async announce(channel: ChannelName, planned: PlannedBreak): Promise<void> {
    await this.fixtures.encoderFor(channel).announce(planned);
    this.observed.acknowledged.announcements.add(`${channel.assetKey}/${planned.adBreakId}`);
  }

  private async cueOut(channel: ChannelName, planned: PlannedBreak): Promise<void> {
    await this.fixtures.encoderFor(channel).cueOut(planned);
    this.observed.acknowledged.cueOuts.add(`${channel.assetKey}/${planned.adBreakId}`);
  }
}
