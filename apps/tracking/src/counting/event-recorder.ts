import { Injectable } from '@nestjs/common';
import { chunk } from '#basics/collections';
import { decisionKeyText } from '#domain/decisions';
import { envelope, type Payload } from '#domain/events';
import { type Emit, Outbox } from '#platform/bus';
import type { Sql } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { counter } from '#platform/telemetry';
import { DecisionReader } from '#shared/read-models';
import { erasedAmong } from '../erased-viewers/erased-viewer.repository';
import { saveTally } from '../rollups/rollup.repository';
import { Counts } from '../rollups/counts';
import { TrackersService } from '../trackers/trackers.service';
import { decisionKeyOf, type CountableEvent } from '../countable-events/countable-event';
import { insertNew } from './raw-event.repository';
import { hold, mustWait, takeDue } from './held-event.repository';

const RELEASE_INTERVAL_MS = 500;
const RELEASE_BATCH = 2_000;
/** Keeps an event, with its receipts, within what Kafka takes in one record. */
const IMPRESSIONS_PER_EVENT = 25;

type Impression = Payload<'impression.counted'>['impressions'][number];

const entriesTotal = counter('tracked_events_total', 'Events that were counted, or seen to be repeats', ['result']);
const impressionsTotal = counter('impressions_total', 'Impressions counted');
const seenSeconds = counter('seen_seconds_total', 'The length of the ads whose impression was counted');

interface Work {
  sql: Sql;
  emit: Emit;
  tally: Counts;
}

/**
 * Counts each entry once. One transaction holds the raw event, the rollups, the advertiser's trackers and
 * `impression.counted`, so after any crash either all of them happened or none did.
 */
@Injectable()
export class EventRecorder {
  constructor(
    private readonly outbox: Outbox,
    private readonly decisions: DecisionReader,
    private readonly trackers: TrackersService,
    jobs: Jobs,
  ) {
    const releasing = jobs.every(RELEASE_INTERVAL_MS, 'release of held events', async () => {
      if ((await this.release()) === RELEASE_BATCH) releasing.wake();
    });
  }

  async record(entries: CountableEvent[]): Promise<void> {
    if (entries.length === 0) return;
    await this.transaction(async (work) => {
      const erased = await erasedAmong(work.sql, [...new Set(entries.map(({ subjectId }) => subjectId))]);
      const allowed = entries.filter(({ subjectId }) => !erased.has(subjectId));
      await hold(work.sql, allowed, work.tally);
      return allowed.filter((entry) => !mustWait(entry));
    });
  }

  /** Counts or drops the held entries that are due, and returns how many there were. */
  private async release(): Promise<number> {
    let taken = 0;
    await this.transaction(async ({ sql, tally }) => {
      const due = await takeDue(sql, RELEASE_BATCH);
      taken = due.length;
      for (const { entry } of due) tally.add(entry, 'heldEvents', -1);
      return due.filter(({ skipped }) => !skipped).map(({ entry }) => entry);
    });
    return taken;
  }

  private async transaction(choose: (work: Work) => Promise<CountableEvent[]>): Promise<void> {
    const { offered, fresh } = await this.outbox.sqlTransaction(async (sql, emit) => {
      const work = { sql, emit, tally: new Counts() };
      const offered = await choose(work);
      const fresh = await insertNew(sql, offered);
      await this.act(fresh, work);
      return { offered, fresh };
    });
    entriesTotal.inc({ result: 'counted' }, fresh.length);
    entriesTotal.inc({ result: 'repeat' }, offered.length - fresh.length);
    const impressions = fresh.filter(isImpression);
    impressionsTotal.inc(impressions.length);
    seenSeconds.inc(impressions.reduce((sum, { billing }) => sum + (billing?.durationMs ?? 0), 0) / 1000);
  }

  private async act(fresh: CountableEvent[], { sql, emit, tally }: Work): Promise<void> {
    for (const entry of fresh) {
      if (entry.mark.metric) tally.add(entry, entry.mark.metric);
      if (!isImpression(entry)) continue;
      tally.add(entry, 'revenueMicros', entry.priceMicros);
      tally.add(entry, 'seenMs', entry.billing?.durationMs ?? 0);
      if (entry.billing?.isLate) tally.add(entry, 'lateImpressions');
      if (entry.costMicros) tally.add(entry, 'costMicros', entry.costMicros);
      tally.addToSeries(entry, 'impressions');
    }
    for (const impressions of chunk(await this.impressionsOf(fresh), IMPRESSIONS_PER_EVENT)) {
      emit(envelope('impression.counted', impressions[0]?.sessionId ?? '', { impressions }));
    }
    const forwarded = fresh.filter((entry) => entry.forwarded);
    await this.trackers.enqueue(sql, forwarded, tally);
    await saveTally(sql, tally);
  }

  /** A receipt is long and needed once, so it is read now rather than cached. */
  private async impressionsOf(entries: CountableEvent[]): Promise<Impression[]> {
    const pods = await this.decisions.pods(entries.filter(({ billing }) => billing?.hasReceipt).map(decisionKeyOf));
    return entries.flatMap((entry) => {
      if (!entry.billing) return [];
      const { hasReceipt, isLate, ...facts } = entry.billing;
      const { slot, timeMs } = entry;
      const key = decisionKeyOf(entry);
      const receipt = hasReceipt ? pods.get(decisionKeyText(key))?.slots[slot]?.receipt : undefined;
      return { ...facts, ...key, slot, timeMs, receipt };
    });
  }
}

function isImpression({ mark }: CountableEvent): boolean {
  return mark.metric === 'event:impression';
}
