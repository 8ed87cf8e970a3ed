import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { parseLiveBreakKey } from '#domain/breaks';
import { type DecidedPod, type Decision, type DecisionKey, decisionKeyText, replacedTotals } from '#domain/decisions';
import { envelope } from '#domain/events';
import type { Session } from '#domain/sessions';
import { counter, histogram } from '#platform/telemetry';
import { CampaignReader, DecisionReader, HoldBackReader } from '#shared/read-models';
import { release, ReservationRepository } from '../campaigns/reservation.repository';
import type { BreakToFill } from '../demand/break-to-fill';
import { DecisionBatch } from '../demand/decision-batch';
import { DemandService } from '../demand/demand.service';
import type { CallAllowances } from '../demand/rate-cap-limiter';
import { hasFailed } from '../demand/viewer-demand';
import { summarizeBatch } from './batch-summary';
import { DecisionRepository, type StoreTransaction } from './decision.repository';
import { noteExpiries } from './expiring-decision.repository';
import { buildDecision, type NewDecision } from './new-decision';
import { Reservations } from './pod-selector';
import { isImprovement, listWithdrawnBids } from './replacement';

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
  batch: DecisionBatch;
  timing: Timing;
  reservations: Reservations;
  all: NewDecision[];
}

export interface DecideOptions {
  timing: Timing;
  allowances: CallAllowances;
  deadlineMs: number;
  /** A viewer for whom every source failed is handed back, rather than decided without them. */
  mayRetry?: boolean;
}

const allFailed = ({ calls }: NewDecision): boolean => calls.length > 0 && calls.every(hasFailed);

/** Asks demand, chooses each viewer's pod, and stores it. Prefetch and just-in-time decisions both come here. */
@Injectable()
export class DecisionsService {
  private readonly inFlight = new Map<string, Promise<unknown>>();

  constructor(
    private readonly demand: DemandService,
    private readonly repository: DecisionRepository,
    private readonly reservations: ReservationRepository,
    private readonly campaigns: CampaignReader,
    private readonly reader: DecisionReader,
    private readonly holdBack: HoldBackReader,
  ) {}

  /** The round that this replica is running for a viewer, if any. It never rejects. */
  findRunningBatch(key: DecisionKey): Promise<unknown> | undefined {
    return this.inFlight.get(decisionKeyText(key));
  }

  /** Resolves once the decisions are stored, with the viewers to try again. */
  async decide(breakToFill: BreakToFill, sessions: Session[], options: DecideOptions): Promise<Session[]> {
    if (sessions.length === 0) return [];
    const keys = sessions.map(({ id }) => decisionKeyText({ sessionId: id, breakKey: breakToFill.breakKey }));
    const work = this.run(new DecisionBatch(breakToFill, options.deadlineMs, options.timing), sessions, options);
    const settled = work.catch(() => undefined);
    for (const key of keys) this.inFlight.set(key, settled);
    try {
      return await work;
    } finally {
      for (const key of keys) this.inFlight.delete(key);
    }
  }

  /** Asks demand again for viewers whose ads are expiring, and replaces each decision that it can improve on. */
  async renew(
    breakToFill: BreakToFill,
    sessions: Session[],
    options: Pick<DecideOptions, 'allowances' | 'deadlineMs'>,
  ): Promise<void> {
    if (sessions.length === 0) return;
    const { channel, breakKey, airMs } = breakToFill;
    const batch = new DecisionBatch(breakToFill, options.deadlineMs, 'prefetched');
    const drafted = await this.draft(batch, sessions, 'prefetched', options.allowances);
    const holdBackMs = await this.holdBack.ofChannel(channel.id);
    const stitched = holdBackMs > 0 ? await this.holdBack.stitchedAmong(sessions) : undefined;
    const olds = new Map<NewDecision, Decision>();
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
    batch: DecisionBatch,
    sessions: Session[],
    { timing, allowances, mayRetry }: DecideOptions,
  ): Promise<Session[]> {
    const drafted = await this.draft(batch, sessions, timing, allowances);
    const retries = new Set(mayRetry ? drafted.all.filter(allFailed) : []);
    const drafts = drafted.all.filter((draft) => !retries.has(draft));

    let stored: NewDecision[] = [];
    await this.repository.insert(batch.breakToFill.breakKey, drafts, async (storing) => {
      stored = [...storing.stored];
      await this.conclude(drafted, storing);
    });

    decisions.inc({ timing }, stored.length);
    requestedSeconds.inc((stored.length * batch.breakToFill.targetMs) / 1000);
    filledSeconds.inc(stored.reduce((sum, { filledMs }) => sum + filledMs, 0) / 1000);
    duration.observe({ timing }, (Date.now() - batch.startedMs) / 1000);
    return [...retries].map(({ session }) => session);
  }

  private async draft(
    batch: DecisionBatch,
    sessions: Session[],
    timing: Timing,
    allowances: CallAllowances,
  ): Promise<Drafted> {
    // Read before the campaigns compete, so that an edit in between counts as an edit since the decision.
    const campaigns = await this.campaigns.active(batch.breakToFill.channel.network);
    const basis = { timing, campaignRevisions: new Map(campaigns.map(({ id, revision }) => [id, revision])) };
    const viewers = await this.demand.gather(batch, sessions, allowances);
    const reservations = new Reservations(this.reservations, batch);
    const selections = await reservations.choosePods(viewers);
    return { batch, timing, reservations, all: selections.map((selection) => buildDecision(batch, basis, selection)) };
  }

  /** Does what must commit with the decisions: their reservations, their expiries and their `decision.made`. */
  private async conclude(drafted: Drafted, storing: StoreTransaction, replaced?: Decision[]): Promise<void> {
    const { batch, timing, reservations, all } = drafted;
    const { decidedMs, sql, emit } = storing;
    const { breakKey, airMs } = batch.breakToFill;
    const stored = [...storing.stored];
    await reservations.keepOnly(stored, sql);
    const breakId = timing === 'prefetched' ? parseLiveBreakKey(breakKey) : undefined;
    if (breakId !== undefined) await noteExpiries(sql, { breakId, airMs }, stored, replaced !== undefined);

    const discarded = all.filter((draft) => !storing.stored.has(draft));
    const { bids, ...summary } = summarizeBatch(batch, timing, stored, discarded);
    const [firstBids = [], ...moreBids] = chunk(
      [...bids, ...(replaced ?? []).flatMap(listWithdrawnBids)],
      BIDS_PER_EVENT,
    );
    const key = all[0]?.session.id ?? breakKey;
    // Reports file what was given under the time of its decision, so the event has exactly that time.
    emit({ ...envelope('decision.made', key, { ...summary, bids: firstBids }), timeMs: decidedMs });
    for (const more of moreBids) {
      emit(envelope('decision.made', key, { ...summarizeBatch(batch, timing, [], []), bids: more }));
    }
  }
}
