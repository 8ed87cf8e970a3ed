import { Injectable } from '@nestjs/common';
import { envelope } from '#events';
import { chunk } from '#flow';
import { type DecidedPod, type DecisionKey, decisionKeyText, type Session } from '#readers';
import { counter, histogram } from '#telemetry';
import { ReservationRepository } from '../campaigns/reservation.repository';
import { Reservations } from '../campaigns/reservations';
import type { Grants } from '../demand/admission';
import type { Avail } from '../demand/avail';
import { Demand } from '../demand/demand';
import { hasFailed } from '../demand/offer';
import { Round } from '../demand/round';
import { DecisionRepository } from './decision.repository';
import { type Draft, draftDecision } from './draft';
import { summarize } from './summarize';

const decisions = counter('decisions_total', 'Decisions stored.', ['timing']);
const requestedSeconds = counter('requested_seconds_total', 'Break time that decisions were to fill.');
const filledSeconds = counter('filled_seconds_total', 'Break time that decisions filled.');
const duration = histogram('decision_seconds', 'From asking demand to the stored decision, for each batch.', [
  'timing',
]);

/** Keeps a `decision.made` within an event's size limit, however many bids there are. */
const BIDS_PER_EVENT = 400;

export interface DecideOptions {
  timing: DecidedPod['timing'];
  grants: Grants;
  deadlineMs: number;
  /** A viewer for whom every source failed is handed back, rather than decided without them. */
  mayRetry?: boolean;
}

const allFailed = ({ calls }: Draft): boolean => calls.length > 0 && calls.every(hasFailed);

/** Asks demand, chooses each viewer's pod, and stores it. Prefetch and just-in-time decisions both come here. */
@Injectable()
export class Decider {
  private readonly inFlight = new Map<string, Promise<unknown>>();

  constructor(
    private readonly demand: Demand,
    private readonly repository: DecisionRepository,
    private readonly reservations: ReservationRepository,
  ) {}

  /** The round that this replica is running for a viewer, if any. It never rejects. */
  running(key: DecisionKey): Promise<unknown> | undefined {
    return this.inFlight.get(decisionKeyText(key));
  }

  /** Resolves once the decisions are stored, with the viewers to try again. */
  async decide(avail: Avail, sessions: Session[], options: DecideOptions): Promise<Session[]> {
    if (sessions.length === 0) return [];
    const keys = sessions.map(({ id }) => decisionKeyText({ sessionId: id, breakKey: avail.breakKey }));
    const work = this.run(new Round(avail, options.deadlineMs), sessions, options);
    const settled = work.catch(() => undefined);
    for (const key of keys) this.inFlight.set(key, settled);
    try {
      return await work;
    } finally {
      for (const key of keys) this.inFlight.delete(key);
    }
  }

  private async run(
    round: Round,
    sessions: Session[],
    { timing, grants, mayRetry }: DecideOptions,
  ): Promise<Session[]> {
    const viewers = await this.demand.gather(round, sessions, grants);
    const reservations = new Reservations(this.reservations, round);
    const contests = await reservations.choosePods(viewers);
    const all = contests.map((contest) => draftDecision(round, timing, contest));
    const retries = new Set(mayRetry ? all.filter(allFailed) : []);
    const drafts = all.filter((draft) => !retries.has(draft));

    const { breakKey, targetMs } = round.avail;
    let stored: Draft[] = [];
    await this.repository.insert(breakKey, drafts, async (first, sql, emit) => {
      stored = [...first];
      await reservations.keepOnly(stored, sql);
      const discarded = all.filter((draft) => !first.has(draft));
      const { bids, ...summary } = summarize(round, timing, stored, discarded);
      const [firstBids = [], ...moreBids] = chunk(bids, BIDS_PER_EVENT);
      const key = sessions[0]?.id ?? breakKey;
      emit(envelope('decision.made', key, { ...summary, bids: firstBids }));
      for (const more of moreBids)
        emit(envelope('decision.made', key, { ...summarize(round, timing, [], []), bids: more }));
    });

    decisions.inc({ timing }, stored.length);
    requestedSeconds.inc((stored.length * targetMs) / 1000);
    filledSeconds.inc(stored.reduce((sum, { filledMs }) => sum + filledMs, 0) / 1000);
    duration.observe({ timing }, (Date.now() - round.startedMs) / 1000);
    return [...retries].map(({ session }) => session);
  }
}
