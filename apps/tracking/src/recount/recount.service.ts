import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { DAY_MS, epochDay } from '#basics/units';
import { nameSchema } from '#domain/channels';
import { Database } from '#platform/database';
import { PERIOD_MS } from '../rollups/counts';

const BREAKS_PER_PAGE = 50;
/** A page ends early after this long, since a large break takes seconds. */
const PAGE_MS = 2_000;
const MAX_DIFFERENCES_PER_BREAK = 200;

const dateSchema = z.string().trim().pipe(z.iso.date('must be a date such as 2030-05-18'));

export const recountQuerySchema = z
  .strictObject({
    from: dateSchema.optional().describe('The first day, in UTC. An event belongs to the day its session began on.'),
    to: dateSchema.optional().describe('The last day, included.'),
    channel: nameSchema.optional().describe('An asset key.'),
    pageToken: z
      .string()
      .regex(/^(\d{1,6}\.\d{1,9})?$/, 'must be the nextPageToken of an earlier answer')
      .default(''),
  })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['from'], error: 'must not be later than "to"' });
export type RecountQuery = z.output<typeof recountQuerySchema>;

const differenceSchema = z.object({
  channel: z.string(),
  break: z.string(),
  sourceKind: z.string(),
  source: z.string(),
  creative: z.string(),
  currency: z.string(),
  time: z.iso.datetime().describe('The start of the quarter of an hour.'),
  metric: z.string(),
  reported: z.int().describe('What the rollups say.'),
  recounted: z.int().describe('What the raw events say.'),
});
type Difference = z.output<typeof differenceSchema>;

export const recountSchema = z.object({
  events: z.int().describe('The raw events that were recounted for this page.'),
  differences: z.array(differenceSchema).describe(`At most ${MAX_DIFFERENCES_PER_BREAK} for each break and day.`),
  nextPageToken: z.string().optional(),
});
type RecountPage = z.output<typeof recountSchema>;

/** The raw events of one live break, or of everything else, in one day's partition. */
interface Scope {
  day: number;
  breakId: number;
}

const LINES_ASKED_FOR = 'network = $1 AND asset_key = coalesce($2, asset_key)';

/** One statement sees the raw events and the rollups at one instant, so beacons in flight make no difference. */
const COMPARE = `
  WITH lines AS (SELECT * FROM report_lines WHERE ${LINES_ASKED_FOR} AND day = $3 AND break_id = $4),
  raw AS (
    SELECT line_id, (time_ms / ${PERIOD_MS})::int AS period, metric, count(*) AS events, sum(price_micros) AS micros
    FROM raw_events WHERE day = $3 AND break_id = $4 AND metric IS NOT NULL AND line_id IN (SELECT id FROM lines)
    GROUP BY 1, 2, 3
  ), both_sides AS (
    SELECT line_id, period, metric, 0 AS reported, events AS recounted FROM raw
    UNION ALL SELECT line_id, period, 'revenueMicros', 0, micros FROM raw
    UNION ALL SELECT line_id, period, metric, value, 0 FROM report_counts
      WHERE line_id IN (SELECT id FROM lines) AND metric ~ '^(event:|error:|skippedAds$|revenueMicros$)'
  ), sums AS (
    SELECT line_id, period, metric, sum(reported) AS reported, sum(recounted) AS recounted FROM both_sides GROUP BY 1, 2, 3
  ), differences AS (
    SELECT asset_key AS channel, ad_break_id AS break, source_kind AS "sourceKind", source_id AS source,
      creative_id AS creative, currency, period, metric, reported, recounted
    FROM sums JOIN lines ON id = line_id WHERE reported <> recounted
    ORDER BY period, line_id, metric LIMIT ${MAX_DIFFERENCES_PER_BREAK}
  )
  SELECT (SELECT coalesce(sum(events), 0) FROM raw)::float8 AS events,
    (SELECT coalesce(json_agg(differences), '[]') FROM differences) AS differences`;

interface Comparison {
  events: number;
  differences: (Omit<Difference, 'time'> & { period: number })[];
}

/** Counts the raw events afresh and holds the result against the rollups. It changes nothing. */
@Injectable()
export class RecountService {
  constructor(private readonly database: Database) {}

  async page(network: string, query: RecountQuery): Promise<RecountPage> {
    const page: RecountPage = { events: 0, differences: [] };
    const deadline = Date.now() + PAGE_MS;
    for (const [index, { day, breakId }] of (await this.scopes(network, query)).entries()) {
      if (index === BREAKS_PER_PAGE || (index > 0 && Date.now() > deadline)) {
        return { ...page, nextPageToken: `${day}.${breakId}` };
      }
      const values = [network, query.channel, day, breakId];
      const [{ events, differences }] = (await this.database.query(COMPARE, values)) as [Comparison];
      page.events += events;
      for (const { period, ...rest } of differences) {
        page.differences.push({ ...rest, time: new Date(period * PERIOD_MS).toISOString() });
      }
    }
    return page;
  }

  /** Days whose raw events have expired are left out. */
  private scopes(network: string, { from, to, channel, pageToken }: RecountQuery): Promise<Scope[]> {
    const [day = 0, breakId = 0] = pageToken.split('.').map(Number);
    const lastMs = to ? Date.parse(to) : Date.now() + DAY_MS;
    return this.database.query(
      `SELECT * FROM (
         SELECT DISTINCT day, break_id AS "breakId" FROM report_lines
         WHERE ${LINES_ASKED_FOR} AND day BETWEEN $3 AND $4 AND (day, break_id) >= ($5, $6)
       ) scopes WHERE to_regclass('raw_events_d' || day) IS NOT NULL ORDER BY 1, 2 LIMIT ${BREAKS_PER_PAGE + 1}`,
      [network, channel, from ? epochDay(Date.parse(from)) : 0, epochDay(lastMs), day, breakId],
    );
  }
}
