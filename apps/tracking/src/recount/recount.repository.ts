import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { PERIOD_MS } from '../rollups/counts';
import { type Difference, MAX_DIFFERENCES_PER_BREAK } from './recount.schemas';

/**
 * The unit of a recount: one live break's raw events in one day's partition, or with a `breakId` of 0 all the others.
 */
export interface BreakDay {
  day: number;
  breakId: number;
}

/** One channel of a network, or without an asset key all of them. */
interface ChannelFilter {
  network: string;
  assetKey?: string;
}

interface Comparison {
  /** How many raw events were recounted. */
  events: number;
  differences: (Omit<Difference, 'time'> & { period: number })[];
}

const MATCHES_FILTER = 'network = $1 AND asset_key = coalesce($2, asset_key)';

/** This is one statement, so it sees the raw events and the rollups at one instant, whatever beacons are in flight. */
const COMPARE = `
  WITH lines AS (SELECT * FROM report_lines WHERE ${MATCHES_FILTER} AND day = $3 AND break_id = $4),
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
    SELECT line_id, period, metric, sum(reported) AS reported, sum(recounted) AS recounted
    FROM both_sides GROUP BY 1, 2, 3
  ), differences AS (
    SELECT asset_key AS channel, ad_break_id AS break, source_kind AS "sourceKind", source_id AS source,
      creative_id AS creative, currency, period, metric, reported, recounted
    FROM sums JOIN lines ON id = line_id WHERE reported <> recounted
    ORDER BY period, line_id, metric LIMIT ${MAX_DIFFERENCES_PER_BREAK}
  )
  SELECT (SELECT coalesce(sum(events), 0) FROM raw)::float8 AS events,
    (SELECT coalesce(json_agg(differences), '[]') FROM differences) AS differences`;

/**
 * Reads `raw_events` beside `report_counts`. In both, `line_id` is the id of a `ReportKey`, a row of `report_lines`.
 */
@Injectable()
export class RecountRepository {
  constructor(private readonly database: Database) {}

  /** Returns what there is to recount from `startAt` on, in order. Days whose raw events have expired are left out. */
  findBreakDays(
    { network, assetKey }: ChannelFilter,
    { firstDay, lastDay, startAt, limit }: { firstDay: number; lastDay: number; startAt: BreakDay; limit: number },
  ): Promise<BreakDay[]> {
    return this.database.query(
      `SELECT * FROM (
         SELECT DISTINCT day, break_id AS "breakId" FROM report_lines
         WHERE ${MATCHES_FILTER} AND day BETWEEN $3 AND $4 AND (day, break_id) >= ($5, $6)
       ) break_days WHERE to_regclass('raw_events_d' || day) IS NOT NULL ORDER BY 1, 2 LIMIT $7`,
      [network, assetKey, firstDay, lastDay, startAt.day, startAt.breakId, limit],
    );
  }

  /** Sums the raw events of one break and day, and returns the figures on which the rollups disagree. */
  async compare({ network, assetKey }: ChannelFilter, { day, breakId }: BreakDay): Promise<Comparison> {
    const [comparison] = (await this.database.query(COMPARE, [network, assetKey, day, breakId])) as [Comparison];
    return comparison;
  }
}
