import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { parseLiveBreakKey } from '#domain/breaks';
import { type DecidedPod, type Decision, type DecisionKey, decisionKeyText, replacedTotals } from '#domain/decisions';
import { envelope } from '#domain/events';
import type { Session } from '#domain/sessions';
import { counter, histogram } from '#platform/telemetry';
import { CampaignReader, DecisionReader, HoldBackReader } from '#shared/read-models';
import { release, ReservationRepository } from '../campaigns/reservation.repository';
import { Reservations } from '../campaigns/reservations';
import type { Grants } from '../demand/admission';
import type { Avail } from '../demand/avail';
import { Demand } from '../demand/demand';
import { hasFailed } from '../demand/offer';
import { Round } from '../demand/round';
import { DecisionRepository, type Storing } from './decision.repository';
import { type Draft, draftDecision } from './draft';
import { noteExpiries } from './expiring-decisions';
import { isImprovement, withdrawnBids } from './replacement';
import { summarize } from './summarize';

const decisions = counter('decisions_total', 'Decisions stored.', ['timing']);
const requestedSeconds = counter('requested_seconds_total', 'Break time that decisions were to fill.');
const filledSeconds = counter('filled_seconds_total', 'Break time that decisions filled.');
const duration = histogram('decision_seconds', 'From asking demand to the stored decision, for each batch.', [
  'timing',
]);

/** Keeps a `decision.made` within an event's size limit, however many bids there are. */
const BIDS_PER_EVENT = 400;

type Timing = DecidedPod['timing'];

/** A round's decisions, before they are stored. */
interface Drafted {
  round: Round;
  timing: Timing;
  reservations: Reservations;
  all: Draft[];
}

export interface DecideOptions {
  timing: Timing;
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
    private readonly campaigns: CampaignReader,
    private readonly reader: DecisionReader,
    private readonly holdBack: HoldBackReader,
  ) {}

  /** The round that this replica is running for a viewer, if any. It never rejects. */
  running(key: DecisionKey): Promise<unknown> | undefined {
    return this.inFlight.get(decisionKeyText(key));
  }

  /** Resolves once the decisions are stored, with the viewers to try again. */
  async decide(avail: Avail, sessions: Session[], options: DecideOptions): Promise<Session[]> {
    if (sessions.length === 0) return [];
    const keys = sessions.map(({ id }) => decisionKeyText({ sessionId: id, breakKey: avail.breakKey }));
    const work = this.run(new Round(avail, options.deadlineMs, options.timing), sessions, options);
    const settled = work.catch(() => undefined);
    for (const key of keys) this.inFlight.set(key, settled);
    try {
      return await work;
    } finally {
      for (const key of keys) this.inFlight.delete(key);
    }
  }

  /** Asks demand again for viewers whose ads are expiring, and replaces each decision that it can improve on. */
  async renew(avail: Avail, sessions: Session[], options: Pick<DecideOptions, 'grants' | 'deadlineMs'>): Promise<void> {
    if (sessions.length === 0) return;
    const { channel, breakKey, airMs } = avail;
    const round = new Round(avail, options.deadlineMs, 'prefetched');
    const drafted = await this.draft(round, sessions, 'prefetched', options.grants);
    const holdBackMs = await this.holdBack.ofChannel(channel.id);
    const stitched = holdBackMs > 0 ? await this.holdBack.stitchedAmong(sessions) : undefined;
    const olds = new Map<Draft, Decision>();
    await Promise.all(
      drafted.all.map(async (draft) => {
        const old = await this.reader.reload({ sessionId: draft.session.id, breakKey });
        const behindMs = stitched?.has(draft.session.id) ? holdBackMs : 0;
        if (old && isImprovement(draft.pod, old, airMs, behindMs)) olds.set(draft, old);
      }),
    );

    await this.repository.replace(breakKey, olds, async (storing) => {
      const { stored, sql, emit } = storing;
      const replaced = [...stored].flatMap((draft) => olds.get(draft) ?? []);
      await this.conclude(drafted, storing, replaced);
      if (replaced.length === 0) return;
      const sessionIds = replaced.map(({ sessionId }) => sessionId);
      const totals = replacedTotals(channel, replaced);
      // The new decisions' own reservations are for a later time.
      await release(sql, 'break_key = $1 AND session_id = ANY($2) AND air_at < $3', [
        breakKey,
        sessionIds,
        new Date(airMs),
      ]);
      emit(envelope('decisions.replaced', sessionIds[0] ?? '', { breakKey, sessionIds, totals }));
    });
  }

  private async run(
    round: Round,
    sessions: Session[],
    { timing, grants, mayRetry }: DecideOptions,
  ): Promise<Session[]> {
    const drafted = await this.draft(round, sessions, timing, grants);
    const retries = new Set(mayRetry ? drafted.all.filter(allFailed) : []);
    const drafts = drafted.all.filter((draft) => !retries.has(draft));

    let stored: Draft[] = [];
    await this.repository.insert(round.avail.breakKey, drafts, async (storing) => {
      stored = [...storing.stored];
      await this.conclude(drafted, storing);
    });

    decisions.inc({ timing }, stored.length);
    requestedSeconds.inc((stored.length * round.avail.targetMs) / 1000);
    filledSeconds.inc(stored.reduce((sum, { filledMs }) => sum + filledMs, 0) / 1000);
    duration.observe({ timing }, (Date.now() - round.startedMs) / 1000);
    return [...retries].map(({ session }) => session);
  }

  private async draft(round: Round, sessions: Session[], timing: Timing, grants: Grants): Promise<Drafted> {
    // Read before the campaigns compete, so that an edit in between counts as an edit since the decision.
    const campaigns = await this.campaigns.active(round.avail.channel.network);
    const basis = { timing, campaignRevisions: new Map(campaigns.map(({ id, revision }) => [id, revision])) };
    const viewers = await this.demand.gather(round, sessions, grants);
    const reservations = new Reservations(this.reservations, round);
    const contests = await reservations.choosePods(viewers);
    return { round, timing, reservations, all: contests.map((contest) => draftDecision(round, basis, contest)) };
  }

  /** Does what must commit with the decisions: their reservations, their expiries and their `decision.made`. */
  private async conclude(drafted: Drafted, storing: Storing, replaced?: Decision[]): Promise<void> {
    const { round, timing, reservations, all } = drafted;
    const { decidedMs, sql, emit } = storing;
    const { breakKey, airMs } = round.avail;
    const stored = [...storing.stored];
    await reservations.keepOnly(stored, sql);
    const breakId = timing === 'prefetched' ? parseLiveBreakKey(breakKey) : undefined;
    if (breakId !== undefined) await noteExpiries(sql, { breakId, airMs }, stored, replaced !== undefined);

    const discarded = all.filter((draft) => !storing.stored.has(draft));
    const { bids, ...summary } = summarize(round, timing, stored, discarded);
    const [firstBids = [], ...moreBids] = chunk([...bids, ...(replaced ?? []).flatMap(withdrawnBids)], BIDS_PER_EVENT);
    const key = all[0]?.session.id ?? breakKey;
    // Reports file what was given under the time of its decision, so the event has exactly that time.
    emit({ ...envelope('decision.made', key, { ...summary, bids: firstBids }), timeMs: decidedMs });
    for (const more of moreBids) {
      emit(envelope('decision.made', key, { ...summarize(round, timing, [], []), bids: more }));
    }
  }
}
