import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#database';
import type { Envelope } from '#events';
import { Batcher } from '#flow';
import { liveBreakIdOf } from '#readers';
import { dayOf } from '#units';
import { Lines } from './lines';
import { saveTally } from './save-tally';
import { Tally } from './tally';

/** An event, and what it adds to the rollups if it is new. */
interface Contribution {
  event: Envelope;
  addTo: (tally: Tally) => void;
}

/** Returns the ids that had not been seen before. */
async function markTallied(sql: Sql, events: Envelope[]): Promise<Set<string>> {
  const rows = await sql.query<{ id: string }>(
    `INSERT INTO tallied_envelopes (day, id) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 1, 2
     ON CONFLICT DO NOTHING RETURNING id`,
    [events.map(({ timeMs }) => dayOf(timeMs)), events.map(({ id }) => id)],
  );
  return new Set(rows.map(({ id }) => id));
}

/** Rolls up what was decided and asked for. These events have no key of their own, so each id is counted once. */
@Injectable()
export class Activity {
  private readonly commits = new Batcher<Contribution>({ name: 'decision tallies', spacingMs: 20 }, (contributions) =>
    this.commit(contributions),
  );

  constructor(
    private readonly database: Database,
    private readonly lines: Lines,
  ) {}

  async recordDecisions(event: Envelope<'decision.made'>): Promise<void> {
    const { timeMs, data } = event;
    const place = await this.lines.placeOfBreak(dayOf(timeMs), data.channelId, data.breakKey, data.currency);
    const whole = { lineId: await this.lines.idOf(place), timeMs };
    const located = <Demand extends { sourceKind: string; sourceId: string }>(demands: Demand[]) =>
      Promise.all(demands.map(async (each) => ({ ...each, timeMs, lineId: await this.lines.idOf(place, each) })));
    const [ads, sources] = await Promise.all([located(data.ads), located(data.sources)]);

    const addTo = (tally: Tally): void => {
      tally.add(whole, `decisions:${data.timing}`, data.viewers);
      for (const metric of ['fullPods', 'requestedMs', 'filledMs'] as const) tally.add(whole, metric, data[metric]);
      for (const [reason, ms] of Object.entries(data.unfilledMs)) tally.add(whole, `unfilledMs:${reason}`, ms);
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

  recordRequests(event: Envelope<'pods.served'>): Promise<void> {
    const addTo = (tally: Tally): void => {
      for (const { breakKey, second, requests } of event.data.counts) {
        tally.addToSeries({ breakId: liveBreakIdOf(breakKey) ?? 0, timeMs: second * 1000 }, 'viewerRequests', requests);
      }
    };
    return this.commits.add({ event, addTo });
  }

  private commit(contributions: Contribution[]): Promise<void> {
    const events = contributions.map(({ event }) => event);
    return this.database.sqlTransaction(async (sql) => {
      const fresh = await markTallied(sql, events);
      const tally = new Tally();
      // Deleting the id passes over a second copy in the same batch.
      for (const { event, addTo } of contributions) if (fresh.delete(event.id)) addTo(tally);
      await saveTally(sql, tally);
    });
  }
}
