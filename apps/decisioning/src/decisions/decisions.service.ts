import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { parseLiveBreakKey } from '#domain/breaks';
import { type DecidedPod, type Decision, type DecisionKey, decisionKeyText, replacedTotals } from '#domain/decisions';
import { envelope } from '#domain/events';
import type { Session } from '#domain/sessions';
import { counter, histogram } from '#platform/telemetry';
import { CampaignReader, DecisionReader, HlsViewerDelayReader } from '#shared/read-models';
import type { BreakToFill } from '../demand/break-to-fill';
import { DecisionBatch } from '../demand/decision-batch';
import { DemandService } from '../demand/demand.service';
import type { CallAllowances } from '../demand/rate-cap-limiter';
import { hasFailed } from '../demand/source-call';
import { summarizeBatch } from './batch-summary';
import { DecisionRepository, type StoreTransaction } from './decision.repository';
import { ExpiringDecisionRepository } from './expiring-decision.repository';
import { buildDecision, type NewDecision } from './new-decision';
import { type PodSelection, PodSelector } from './pod-selector';
import { isImprovement, listWithdrawnBids } from './replacement';

const decisionsTotal = counter('decisions_total', 'Decisions stored.', ['timing']);
const requestedSeconds = counter('requested_seconds_total', 'Break time that decisions were to fill.');
const filledSeconds = counter('filled_seconds_total', 'Break time that decisions filled.');
const duration = histogram('decision_seconds', 'From asking demand to the stored decision, for each batch.', [
  'timing',
]);

/** This limit keeps a `decision.made` within an event's size limit, however many bids there are. */
const BIDS_PER_EVENT = 400;

/** A batch's decisions, before they are stored. */
interface DecidedBatch {
  batch: DecisionBatch;
  selections: PodSelection[];
  decisions: NewDecision[];
}

interface RenewOptions {
  allowances: CallAllowances;
  deadlineMs: number;
}

interface DecideOptions extends RenewOptions {
  timing: DecidedPod['timing'];
  /** If set, a viewer for whom every source failed is returned for a retry, rather than decided without them. */
  mayRetry?: boolean;
}

const allSourcesFailed = ({ calls }: NewDecision): boolean => calls.length > 0 && calls.every(hasFailed);

/** Asks demand, has each viewer's pod chosen, and stores it. Prefetched and just-in-time decisions both come here. */
@Injectable()
export class DecisionsService {
  private readonly inFlight = new Map<string, Promise<unknown>>();

  constructor(
    private readonly demand: DemandService,
    private readonly selector: PodSelector,
    private readonly repository: DecisionRepository,
    private readonly expiring: ExpiringDecisionRepository,
    private readonly campaigns: CampaignReader,
    private readonly reader: DecisionReader,
    private readonly holdBack: HlsViewerDelayReader,
  ) {}

  /** If this replica is deciding for the viewer now, returns a promise of that batch's end. It never rejects. */
  findRunningBatch(key: DecisionKey): Promise<unknown> | undefined {
    return this.inFlight.get(decisionKeyText(key));
  }

  /** Decides the sessions as one batch. Resolves once the decisions are stored, with the sessions to retry. */
  async decide(breakToFill: BreakToFill, sessions: Session[], options: DecideOptions): Promise<Session[]> {
    if (sessions.length === 0) return [];
    const keys = sessions.map(({ id }) => decisionKeyText({ sessionId: id, breakKey: breakToFill.breakKey }));
    const work = this.decideAndStore(
      new DecisionBatch(breakToFill, options.deadlineMs, options.timing),
      sessions,
      options,
    );
    const settled = work.catch(() => undefined);
    for (const key of keys) this.inFlight.set(key, settled);
    try {
      return await work;
    } finally {
      for (const key of keys) this.inFlight.delete(key);
    }
  }

  /** Asks demand again for viewers whose ads are expiring, and replaces each decision that it can improve on. */
  async renew(breakToFill: BreakToFill, sessions: Session[], { allowances, deadlineMs }: RenewOptions): Promise<void> {
    if (sessions.length === 0) return;
    const { channel, breakKey, airMs } = breakToFill;
    const batch = new DecisionBatch(breakToFill, deadlineMs, 'prefetched');
    const decided = await this.makeDecisions(batch, sessions, allowances);
    const holdBackMs = await this.holdBack.ofChannel(channel.id);
    const stitched = holdBackMs > 0 ? await this.holdBack.stitchedAmong(sessions) : undefined;
    const replacements = new Map<NewDecision, Decision>();
    await Promise.all(
      decided.decisions.map(async (decision) => {
        const old = await this.reader.reload({ sessionId: decision.session.id, breakKey });
        const behindMs = stitched?.has(decision.session.id) ? holdBackMs : 0;
        if (old && isImprovement(decision.pod, old, airMs, behindMs)) replacements.set(decision, old);
      }),
    );

    await this.repository.replace(breakKey, replacements, async (transaction) => {
      const { stored, sql, emit } = transaction;
      const replaced = [...stored].flatMap((decision) => replacements.get(decision) ?? []);
      await this.completeTransaction(transaction, decided, replaced);
      if (replaced.length === 0) return;
      const sessionIds = replaced.map(({ sessionId }) => sessionId);
      const totals = replacedTotals(channel, replaced);
      await this.selector.releaseReplacedReservations(sql, batch, sessionIds);
      emit(envelope('decisions.replaced', sessionIds[0] ?? '', { breakKey, sessionIds, totals }));
    });
  }

  private async decideAndStore(
    batch: DecisionBatch,
    sessions: Session[],
    { allowances, mayRetry }: DecideOptions,
  ): Promise<Session[]> {
    const { breakToFill, timing } = batch;
    const decided = await this.makeDecisions(batch, sessions, allowances);
    const retries = new Set(mayRetry ? decided.decisions.filter(allSourcesFailed) : []);
    const toStore = decided.decisions.filter((decision) => !retries.has(decision));

    let stored: NewDecision[] = [];
    await this.repository.insert(breakToFill.breakKey, toStore, async (transaction) => {
      stored = [...transaction.stored];
      await this.completeTransaction(transaction, decided);
    });

    decisionsTotal.inc({ timing }, stored.length);
    requestedSeconds.inc((stored.length * breakToFill.targetMs) / 1000);
    filledSeconds.inc(stored.reduce((sum, { filledMs }) => sum + filledMs, 0) / 1000);
    duration.observe({ timing }, (Date.now() - batch.startedMs) / 1000);
    return [...retries].map(({ session }) => session);
  }

  private async makeDecisions(
    batch: DecisionBatch,
    sessions: Session[],
    allowances: CallAllowances,
  ): Promise<DecidedBatch> {
    // The revisions are read before the campaigns compete, so an edit made meanwhile is noticed when the pod is given.
    const campaigns = await this.campaigns.active(batch.breakToFill.channel.network);
    const campaignRevisions = new Map(campaigns.map(({ id, revision }) => [id, revision]));
    const viewerDemands = await this.demand.gather(batch, sessions, allowances);
    const selections = await this.selector.select(batch, viewerDemands);
    const decisions = selections.map((selection) => buildDecision(batch, campaignRevisions, selection));
    return { batch, selections, decisions };
  }

  /**
   * Does what must commit with the decisions: settles their reservations, notes their expiry, and emits their event.
   */
  private async completeTransaction(
    transaction: StoreTransaction,
    { batch, selections, decisions }: DecidedBatch,
    replaced?: Decision[],
  ): Promise<void> {
    const { decidedMs, sql, emit } = transaction;
    const { breakKey, airMs } = batch.breakToFill;
    const stored = [...transaction.stored];
    await this.selector.cancelUnusedReservations(sql, batch, selections, stored);
    const breakId = batch.timing === 'prefetched' ? parseLiveBreakKey(breakKey) : undefined;
    if (breakId !== undefined) await this.expiring.record(sql, { breakId, airMs }, stored, replaced !== undefined);

    const discarded = decisions.filter((decision) => !transaction.stored.has(decision));
    const { bids, ...summary } = summarizeBatch(batch, stored, discarded);
    const withdrawnBids = (replaced ?? []).flatMap(listWithdrawnBids);
    const [firstBids = [], ...moreBids] = chunk([...bids, ...withdrawnBids], BIDS_PER_EVENT);
    const key = decisions[0]?.session.id ?? breakKey;
    // Reports file what was given under the time of its decision, so the event has exactly that time.
    emit({ ...envelope('decision.made', key, { ...summary, bids: firstBids }), timeMs: decidedMs });
    for (const more of moreBids) emit(envelope('decision.made', key, { ...summarizeBatch(batch, [], []), bids: more }));
  }
}
