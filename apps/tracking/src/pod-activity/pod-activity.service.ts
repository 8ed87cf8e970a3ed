import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { epochDay } from '#basics/units';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Envelope, Fill, ReplacedTotals } from '#domain/events';
import { Counts, type CountTarget, type FillStage } from '../rollups/counts';
import type { ReportScope, SourceAndCreative } from '../rollups/report-key';
import { ReportKeyResolver } from '../rollups/report-key-resolver';
import { RollupRepository } from '../rollups/rollup.repository';
import { CountedEnvelopeRepository } from './counted-envelope.repository';

/** A bus event, and a function that adds its totals to the counts. The function is called only if the event is new. */
interface Contribution {
  event: Envelope;
  addTo: (counts: Counts) => void;
}

function addFill(counts: Counts, target: CountTarget, stage: FillStage, fill: Fill, sign = 1): void {
  for (const name of ['fullPods', 'requestedMs', 'filledMs'] as const) {
    counts.add(target, `${stage}${name}`, sign * fill[name]);
  }
  for (const [reason, ms] of Object.entries(fill.unfilledMs)) {
    counts.add(target, `${stage}unfilledMs:${reason}`, sign * ms);
  }
}

/**
 * Adds to the rollups what was decided, asked for and given. These bus events carry totals, which have no key of their
 * own as a beacon has, so a repeat is recognised by the id of its envelope.
 */
@Injectable()
export class PodActivityService {
  private readonly commits = new Batcher<Contribution>({ name: 'decision counts', spacingMs: 20 }, (contributions) =>
    this.commit(contributions),
  );

  constructor(
    private readonly reportKeys: ReportKeyResolver,
    private readonly rollups: RollupRepository,
    private readonly countedEnvelopes: CountedEnvelopeRepository,
  ) {}

  /** Counts a batch of decisions: their fill, their ads, and the calls that were made to sources for them. */
  async recordDecisions(event: Envelope<'decision.made'>): Promise<void> {
    const { timeMs, data } = event;
    const { channelId, breakKey, currency } = data;
    const scope = await this.reportKeys.resolveBreakScope(epochDay(timeMs), channelId, breakKey, currency);
    const wholeBreak = { reportKeyId: await this.reportKeys.resolveId(scope), timeMs };
    const [ads, sources] = await Promise.all([
      this.withTargets(scope, timeMs, data.ads),
      this.withTargets(scope, timeMs, data.sources),
    ]);

    const addTo = (counts: Counts): void => {
      counts.add(wholeBreak, `decisions:${data.timing}`, data.viewers);
      addFill(counts, wholeBreak, '', data);
      for (const ad of ads) counts.add(ad, 'adsDecided', ad.count);
      for (const source of sources) {
        counts.add(source, 'requests', source.requests);
        counts.add(source, 'latencyMs', source.latencySumMs);
        for (const [outcome, count] of Object.entries(source.outcomes)) counts.add(source, `outcome:${outcome}`, count);
        counts.addToSeries({ breakId: scope.breakId, timeMs: data.startedMs }, 'upstreamRequests', source.requests);
      }
    };
    await this.commits.add({ event, addTo });
  }

  /** Counts the pods that viewers were given, beside what had been decided for the same viewers. */
  async recordGiven(event: Envelope<'pods.given'>): Promise<void> {
    const all = await Promise.all(event.data.totals.map((totals) => this.resolveTargets(totals)));
    const addTo = (counts: Counts): void => {
      for (const { totals, wholeBreak, ads } of all) {
        const { given, decided } = totals;
        addFill(counts, wholeBreak, 'given.', given);
        addFill(counts, wholeBreak, 'asked.', decided);
        for (const name of ['viewers', 'adMs', 'slateMs', 'contentMs'] as const) {
          counts.add(wholeBreak, `given.${name}`, given[name]);
        }
        for (const [reason, count] of Object.entries(given.leftOut)) counts.add(wholeBreak, `leftOut:${reason}`, count);
        for (const ad of ads) counts.add(ad, 'adsGiven', ad.count);
      }
    };
    await this.commits.add({ event, addTo });
  }

  /** Takes prefetched decisions that have been replaced back out of the rollups. */
  async recordReplaced(event: Envelope<'decisions.replaced'>): Promise<void> {
    const all = await Promise.all(event.data.totals.map((totals) => this.resolveTargets(totals)));
    const addTo = (counts: Counts): void => {
      for (const { totals, wholeBreak, ads } of all) {
        counts.add(wholeBreak, 'decisions:prefetched', -totals.decided.viewers);
        addFill(counts, wholeBreak, '', totals.decided, -1);
        for (const ad of ads) counts.add(ad, 'adsDecided', -ad.count);
      }
    };
    await this.commits.add({ event, addTo });
  }

  /** Adds viewers' requests for pods to each live break's series. */
  recordRequests(event: Envelope<'pods.served'>): Promise<void> {
    const addTo = (counts: Counts): void => {
      for (const { breakKey, second, requests } of event.data.counts) {
        const breakId = parseLiveBreakKey(breakKey) ?? 0;
        counts.addToSeries({ breakId, timeMs: second * 1000 }, 'viewerRequests', requests);
      }
    };
    return this.commits.add({ event, addTo });
  }

  /** Returns the totals with the report keys and the time under which their pods' decisions were counted. */
  private async resolveTargets<Totals extends ReplacedTotals>(totals: Totals) {
    const { channelId, breakKey, currency, decidedMs: timeMs } = totals;
    const scope = await this.reportKeys.resolveBreakScope(epochDay(timeMs), channelId, breakKey, currency);
    const [ads, reportKeyId] = await Promise.all([
      this.withTargets(scope, timeMs, totals.ads),
      this.reportKeys.resolveId(scope),
    ]);
    return { totals, wholeBreak: { reportKeyId, timeMs }, ads };
  }

  /** Returns each ad or source with the report key and the time under which it is counted. */
  private withTargets<Item extends SourceAndCreative>(
    scope: ReportScope,
    timeMs: number,
    items: Item[],
  ): Promise<(Item & CountTarget)[]> {
    return Promise.all(
      items.map(async (item) => ({ ...item, timeMs, reportKeyId: await this.reportKeys.resolveId(scope, item) })),
    );
  }

  private commit(contributions: Contribution[]): Promise<void> {
    const events = contributions.map(({ event }) => event);
    return this.rollups.transaction(async (sql) => {
      const newIds = await this.countedEnvelopes.insertNew(sql, events);
      const counts = new Counts();
      // Each id is deleted as it is used, so a second copy of an event in the same batch is passed over.
      for (const { event, addTo } of contributions) if (newIds.delete(event.id)) addTo(counts);
      await this.rollups.add(sql, counts);
    });
  }
}
