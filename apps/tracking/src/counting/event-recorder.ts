import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { decisionKeyText } from '#domain/decisions';
import { envelope, type Payload } from '#domain/events';
import type { Emit } from '#platform/bus';
import type { Sql } from '#platform/database';
import { JobScheduler } from '#platform/jobs';
import { counter } from '#platform/telemetry';
import { DecisionReader } from '#shared/read-models';
import { type CountableEvent, decisionKeyOf } from '../countable-events/countable-event';
import { ErasedViewerRepository } from '../erased-viewers/erased-viewer.repository';
import { Counts } from '../rollups/counts';
import { RollupRepository } from '../rollups/rollup.repository';
import { TrackersService } from '../trackers/trackers.service';
import { HeldEventRepository } from './held-event.repository';
import { RawEventRepository } from './raw-event.repository';
import { endsHold, mustBeHeld } from './truex-hold';

const RELEASE_INTERVAL_MS = 500;
const RELEASE_BATCH = 2_000;
/** This limit keeps an `impression.counted`, with its receipts, within what Kafka takes in one record. */
const IMPRESSIONS_PER_ENVELOPE = 25;

type Impression = Payload<'impression.counted'>['impressions'][number];

const eventsTotal = counter('tracked_events_total', 'Events that were counted, or seen to be repeats', ['result']);
const impressionsTotal = counter('impressions_total', 'Impressions counted');
const seenSeconds = counter('seen_seconds_total', 'The length of the ads whose impression was counted');

/** An open transaction, with the counts that it will add to the rollups just before it commits. */
interface CountingTransaction {
  sql: Sql;
  emit: Emit;
  counts: Counts;
}

const isImpression = ({ kind }: CountableEvent): boolean => kind.metric === 'event:impression';

function addToCounts(counts: Counts, event: CountableEvent): void {
  if (event.kind.metric) counts.add(event, event.kind.metric);
  if (!isImpression(event)) return;
  counts.add(event, 'revenueMicros', event.priceMicros);
  counts.add(event, 'seenMs', event.billing?.durationMs ?? 0);
  if (event.billing?.isLate) counts.add(event, 'lateImpressions');
  if (event.costMicros) counts.add(event, 'costMicros', event.costMicros);
  counts.addToSeries(event, 'impressions');
}

/**
 * Counts each event once. One transaction stores the raw event, adds to the rollups, queues the advertiser's trackers
 * and emits `impression.counted`, so after any crash either all of these happened or none did.
 */
@Injectable()
export class EventRecorder {
  constructor(
    private readonly rawEvents: RawEventRepository,
    private readonly heldEvents: HeldEventRepository,
    private readonly erasedViewers: ErasedViewerRepository,
    private readonly rollups: RollupRepository,
    private readonly decisions: DecisionReader,
    private readonly trackers: TrackersService,
    jobs: JobScheduler,
  ) {
    const releasing = jobs.every(RELEASE_INTERVAL_MS, 'release of held events', async () => {
      if ((await this.releaseDue()) === RELEASE_BATCH) releasing.wake();
    });
  }

  /** Counts the events that are new. Those of erased viewers are dropped, and those behind a TrueX ad are held. */
  async record(events: CountableEvent[]): Promise<void> {
    if (events.length === 0) return;
    await this.countInTransaction(async (transaction) => {
      const subjectIds = [...new Set(events.map(({ subjectId }) => subjectId))];
      const erased = await this.erasedViewers.lockAndFindErased(transaction.sql, subjectIds);
      const allowed = events.filter(({ subjectId }) => !erased.has(subjectId));
      await this.updateHolds(transaction, allowed);
      return allowed.filter((event) => !mustBeHeld(event));
    });
  }

  /** Holds the events that must wait for a TrueX ad, and ends the hold on each pod whose TrueX ad is now settled. */
  private async updateHolds({ sql, counts }: CountingTransaction, events: CountableEvent[]): Promise<void> {
    const newlyHeld = await this.heldEvents.insertNew(sql, events.filter(mustBeHeld));
    for (const event of newlyHeld) counts.add(event, 'heldEvents');
    await this.heldEvents.makeDue(sql, events.filter(endsHold).map(decisionKeyOf));
  }

  /** Counts the held events that are due, or drops them if their ad was skipped. Returns how many were due. */
  private async releaseDue(): Promise<number> {
    let taken = 0;
    await this.countInTransaction(async ({ sql, counts }) => {
      const due = await this.heldEvents.takeDue(sql, RELEASE_BATCH);
      taken = due.length;
      for (const { event } of due) counts.add(event, 'heldEvents', -1);
      return due.filter(({ skipped }) => !skipped).map(({ event }) => event);
    });
    return taken;
  }

  /** Opens a transaction, has `select` choose events in it, and counts those that have not been counted before. */
  private async countInTransaction(
    select: (transaction: CountingTransaction) => Promise<CountableEvent[]>,
  ): Promise<void> {
    const { selected, fresh } = await this.rawEvents.transaction(async (sql, emit) => {
      const transaction = { sql, emit, counts: new Counts() };
      const selected = await select(transaction);
      const fresh = await this.rawEvents.insertNew(sql, selected);
      await this.applyEffects(transaction, fresh);
      return { selected, fresh };
    });
    eventsTotal.inc({ result: 'counted' }, fresh.length);
    eventsTotal.inc({ result: 'repeat' }, selected.length - fresh.length);
    const impressions = fresh.filter(isImpression);
    impressionsTotal.inc(impressions.length);
    seenSeconds.inc(impressions.reduce((sum, { billing }) => sum + (billing?.durationMs ?? 0), 0) / 1000);
  }

  /** Emits `impression.counted`, queues the trackers and adds to the rollups, for events that have just been stored. */
  private async applyEffects({ sql, emit, counts }: CountingTransaction, events: CountableEvent[]): Promise<void> {
    for (const event of events) addToCounts(counts, event);
    for (const impressions of chunk(await this.buildImpressions(events), IMPRESSIONS_PER_ENVELOPE)) {
      emit(envelope('impression.counted', impressions[0]?.sessionId ?? '', { impressions }));
    }
    const forwarded = events.filter((event) => event.forwarded);
    await this.trackers.enqueue(sql, forwarded, counts);
    await this.rollups.add(sql, counts);
  }

  /** Returns the impressions among the events, as `impression.counted` carries them. */
  private async buildImpressions(events: CountableEvent[]): Promise<Impression[]> {
    // A receipt is long and is needed only once, so it is read here and not kept in `PodFactsCache`.
    const pods = await this.decisions.pods(events.filter(({ billing }) => billing?.hasReceipt).map(decisionKeyOf));
    return events.flatMap((event) => {
      if (!event.billing) return [];
      const { hasReceipt, isLate, ...facts } = event.billing;
      const { slot, timeMs } = event;
      const key = decisionKeyOf(event);
      const receipt = hasReceipt ? pods.get(decisionKeyText(key))?.slots[slot]?.receipt : undefined;
      return { ...facts, ...key, slot, timeMs, receipt };
    });
  }
}
