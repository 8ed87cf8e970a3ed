import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { epochDay } from '#basics/units';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Envelope, Fill, ReplacedTotals } from '#domain/events';
import { Database, type Sql } from '#platform/database';
import { ReportKeyResolver } from '../rollups/report-key-resolver';
import { saveTally } from '../rollups/rollup.repository';
import { type FillStage, Counts } from '../rollups/counts';

/** An event, and what it adds to the rollups if it is new. */
interface Contribution {
  event: Envelope;
  addTo: (tally: Counts) => void;
}

/** Returns the ids that had not been seen before. */
async function markTallied(sql: Sql, events: Envelope[]): Promise<Set<string>> {
  const rows = await sql.query<{ id: string }>(
    `INSERT INTO tallied_envelopes (day, id) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 1, 2
     ON CONFLICT DO NOTHING RETURNING id`,
    [events.map(({ timeMs }) => epochDay(timeMs)), events.map(({ id }) => id)],
  );
  return new Set(rows.map(({ id }) => id));
}

type Located = Parameters<Counts['add']>[0];

function addFill(tally: Counts, line: Located, stage: FillStage, fill: Fill, sign = 1): void {
  for (const name of ['fullPods', 'requestedMs', 'filledMs'] as const)
    tally.add(line, `${stage}${name}`, sign * fill[name]);
  for (const [reason, ms] of Object.entries(fill.unfilledMs))
    tally.add(line, `${stage}unfilledMs:${reason}`, sign * ms);
}

/** Rolls up what was decided, asked for and given. These events have no key of their own, so each id is counted once. */
@Injectable()
export class PodActivityService {
  private readonly commits = new Batcher<Contribution>({ name: 'decision tallies', spacingMs: 20 }, (contributions) =>
    this.commit(contributions),
  );

  constructor(
    private readonly database: Database,
    private readonly lines: ReportKeyResolver,
  ) {}

  async recordDecisions(event: Envelope<'decision.made'>): Promise<void> {
    const { timeMs, data } = event;
    const place = await this.lines.resolveBreakScope(epochDay(timeMs), data.channelId, data.breakKey, data.currency);
    const whole = { lineId: await this.lines.resolveId(place), timeMs };
    const located = <Demand extends { sourceKind: string; sourceId: string }>(demands: Demand[]) =>
      Promise.all(demands.map(async (each) => ({ ...each, timeMs, lineId: await this.lines.resolveId(place, each) })));
    const [ads, sources] = await Promise.all([located(data.ads), located(data.sources)]);

    const addTo = (tally: Counts): void => {
      tally.add(whole, `decisions:${data.timing}`, data.viewers);
      addFill(tally, whole, '', data);
      for (const ad of ads) tally.add(ad, 'adsDecided', ad.count);
      for (const source of sources) {
        tally.add(source, 'requests', source.requests);
        tally.add(source, 'latencyMs', source.latencySumMs);
        for (const [outcome, count] of Object.entries(source.outcomes)) tally.add(source, `outcome:${outcome}`, count);
        tally.addToSeries({ breakId: place.breakId, timeMs: data.startedMs }, 'upstreamRequests', source.requests);
      }
    };
    await this.commits.add({ event, addTo });
  }

  async recordGiven(event: Envelope<'pods.given'>): Promise<void> {
    const all = await Promise.all(event.data.totals.map((totals) => this.locate(totals)));
    const addTo = (tally: Counts): void => {
      for (const { totals, whole, ads } of all) {
        const { given, decided } = totals;
        addFill(tally, whole, 'given.', given);
        addFill(tally, whole, 'asked.', decided);
        for (const name of ['viewers', 'adMs', 'slateMs', 'contentMs'] as const)
          tally.add(whole, `given.${name}`, given[name]);
        for (const [reason, count] of Object.entries(given.leftOut)) tally.add(whole, `leftOut:${reason}`, count);
        for (const ad of ads) tally.add(ad, 'adsGiven', ad.count);
      }
    };
    await this.commits.add({ event, addTo });
  }

  async recordReplaced(event: Envelope<'decisions.replaced'>): Promise<void> {
    const all = await Promise.all(event.data.totals.map((totals) => this.locate(totals)));
    const addTo = (tally: Counts): void => {
      for (const { totals, whole, ads } of all) {
        tally.add(whole, 'decisions:prefetched', -totals.decided.viewers);
        addFill(tally, whole, '', totals.decided, -1);
        for (const ad of ads) tally.add(ad, 'adsDecided', -ad.count);
      }
    };
    await this.commits.add({ event, addTo });
  }

  recordRequests(event: Envelope<'pods.served'>): Promise<void> {
    const addTo = (tally: Counts): void => {
      for (const { breakKey, second, requests } of event.data.counts) {
        tally.addToSeries(
          { breakId: parseLiveBreakKey(breakKey) ?? 0, timeMs: second * 1000 },
          'viewerRequests',
          requests,
        );
      }
    };
    return this.commits.add({ event, addTo });
  }

  /** The lines under which the pods' decisions were counted. */
  private async locate<Totals extends ReplacedTotals>(totals: Totals) {
    const { channelId, breakKey, currency, decidedMs: timeMs } = totals;
    const place = await this.lines.resolveBreakScope(epochDay(timeMs), channelId, breakKey, currency);
    const ads = totals.ads.map(async (ad) => ({
      count: ad.count,
      timeMs,
      lineId: await this.lines.resolveId(place, ad),
    }));
    const [lineId, located] = await Promise.all([this.lines.resolveId(place), Promise.all(ads)]);
    return { totals, whole: { lineId, timeMs }, ads: located };
  }

  private commit(contributions: Contribution[]): Promise<void> {
    const events = contributions.map(({ event }) => event);
    return this.database.sqlTransaction(async (sql) => {
      const fresh = await markTallied(sql, events);
      const tally = new Counts();
      // Deleting the id passes over a second copy in the same batch.
      for (const { event, addTo } of contributions) if (fresh.delete(event.id)) addTo(tally);
      await saveTally(sql, tally);
    });
  }
}
