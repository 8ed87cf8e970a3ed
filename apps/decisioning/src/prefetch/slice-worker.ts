import { Injectable } from '@nestjs/common';
import type { Payload } from '#events';
import { groupBy } from '#flow';
import { breakKeyOf, BreakReader, ChannelReader, type Session, SessionReader } from '#readers';
import { Decider } from '../decisions/decider';
import { DecisionRepository } from '../decisions/decision.repository';
import { Admission } from '../demand/admission';
import { type Avail, availId, liveAvail } from '../demand/avail';
import { isOver } from './pacing';
import { PlanRepository } from './plan.repository';
import { Throttle } from './throttle';

type Slice = Payload<'prefetch.due'>;

/** Above any source's own timeout. */
const ROUND_DEADLINE_MS = 15_000;

/** Decides the slices that the pacer hands out, on whichever replica they land. */
@Injectable()
export class SliceWorker {
  private readonly throttle = new Throttle();

  constructor(
    private readonly breaks: BreakReader,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    private readonly decisions: DecisionRepository,
    private readonly plans: PlanRepository,
    private readonly admission: Admission,
    private readonly decider: Decider,
  ) {}

  handle(slice: Slice): Promise<void> {
    return this.throttle.run(slice.sessionIds.length, () => this.work(slice));
  }

  private async work(slice: Slice): Promise<void> {
    const liveBreak = await this.breaks.byId(slice.breakId);
    const channel = await this.channels.byId(slice.channelId);
    if (!liveBreak || !channel || isOver(liveBreak, Date.now())) return;

    const breakKey = breakKeyOf(liveBreak);
    const undecided = await this.decisions.undecided(breakKey, await this.sessions.load(slice.sessionIds));
    const waiting = undecided
      .filter(({ id }) => !this.decider.running({ sessionId: id, breakKey }))
      .map((session) => ({ session, avail: liveAvail(channel, liveBreak, session) }));
    await Promise.all(
      [...groupBy(waiting, ({ avail }) => availId(avail)).values()].map((group) =>
        this.decide(
          slice,
          group[0].avail,
          group.map(({ session }) => session),
        ),
      ),
    );
  }

  private async decide(
    { breakId, viewersPerSecond, mayRetry }: Slice,
    avail: Avail,
    sessions: Session[],
  ): Promise<void> {
    const retry = async (later: Session[]): Promise<void> => {
      const ids = later.map(({ id }) => id);
      if (ids.length > 0) await this.plans.addRetries(breakId, ids);
    };
    const { admitted, grants } = await this.admission.admit(avail, sessions.length, viewersPerSecond);
    const options = { timing: 'prefetched', grants, mayRetry, deadlineMs: Date.now() + ROUND_DEADLINE_MS } as const;
    await Promise.all([
      this.decider.decide(avail, sessions.slice(0, admitted), options).then(retry),
      retry(sessions.slice(admitted)),
    ]);
  }
}
