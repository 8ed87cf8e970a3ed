import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import { Database } from '#platform/database';
import { PERIOD_MS, periodOf, type SeriesMetric } from '../rollups/counts';
import { type Dimension, type Label, type ReportQuery, toLabels } from './report-query';
import type { Totals } from './totals';

/** A report key is dated by the day on which its sessions began, and their beacons can come this many days later. */
const MAX_KEY_AGE_DAYS = 4;

const formatPeriodStart = (format: string): string =>
  `to_char(to_timestamp(period::bigint * ${PERIOD_MS / 1000}), '${format}')`;

/** The SQL expression that gives each label its value. */
const LABEL_SQL: Record<Label, string> = {
  day: formatPeriodStart('YYYY-MM-DD'),
  hour: formatPeriodStart('YYYY-MM-DD"T"HH24":00:00Z"'),
  inventory: 'inventory',
  channel: 'asset_key',
  break: 'ad_break_id',
  sourceKind: 'source_kind',
  source: 'source_id',
  campaign: 'source_id',
  creative: 'creative_id',
  currency: 'currency',
};

/** These conditions leave out the report keys to which a dimension does not apply. */
const DIMENSION_CONDITIONS: Partial<Record<Dimension, string>> = {
  break: 'break_id <> 0',
  source: "source_kind <> ''",
  campaign: "source_kind IN ('campaign', 'house')",
  creative: "creative_id <> ''",
};

const FILTERS = ['inventory', 'channel', 'break', 'sourceKind', 'source', 'campaign', 'creative', 'currency'] as const;

/** The totals of one row of a report, with the labels that tell it from the other rows. */
export type GroupTotals = Partial<Record<Label, string>> & { currency: string; totals: Totals };
type SeriesPoint = Record<'second' | SeriesMetric, number>;

/** Builds a query whose rows are `GroupTotals`, in the order of their labels. */
function buildTotalsQuery(labels: Label[], conditions: string[]): string {
  const names = labels.map((label) => `"${label}"`).join();
  return `SELECT ${names}, json_object_agg(metric, total ORDER BY metric) AS totals FROM (
      SELECT ${labels.map((label) => `${LABEL_SQL[label]} AS "${label}"`).join()}, metric, sum(value) AS total
      FROM report_lines line JOIN report_counts ON line_id = line.id
      WHERE ${conditions.join(' AND ')}
      GROUP BY ${labels.map((label) => LABEL_SQL[label]).join()}, metric
    ) sums GROUP BY ${names} ORDER BY ${names}`;
}

/**
 * Sums the rollups for reports. A row of `report_lines` is a `ReportKey`, and `report_counts` holds its totals under
 * `line_id`. `break_seconds` holds the series.
 */
@Injectable()
export class ReportRepository {
  constructor(private readonly database: Database) {}

  /** Returns a page of the network's totals, filtered and grouped as the query asks. */
  sumForNetwork(network: string, query: ReportQuery, page: { offset: number; limit: number }): Promise<GroupTotals[]> {
    const { groupBy, fromMs, toMs } = query;
    const values: unknown[] = [];
    const bind = (value: unknown): string => `$${values.push(value)}`;
    const filters = FILTERS.filter((name) => query[name] !== undefined);
    const conditions = [
      `network = ${bind(network)}`,
      `line.day BETWEEN ${bind(epochDay(fromMs) - MAX_KEY_AGE_DAYS)} AND ${bind(epochDay(toMs) + 1)}`,
      `period >= ${bind(periodOf(fromMs))} AND period < ${bind(periodOf(toMs))}`,
      ...filters.map((name) => `${LABEL_SQL[name]} = ${bind(query[name])}`),
      ...[...groupBy, ...filters].flatMap((name) => DIMENSION_CONDITIONS[name as Dimension] ?? []),
    ];
    const paging = `LIMIT ${bind(page.limit)} OFFSET ${bind(page.offset)}`;
    return this.database.query(`${buildTotalsQuery(toLabels(groupBy), conditions)} ${paging}`, values);
  }

  /** Returns a break's totals by source and currency. What belongs to the break as a whole has an empty source. */
  sumForBreak(breakId: number): Promise<GroupTotals[]> {
    return this.database.query(buildTotalsQuery(toLabels(['source']), ['break_id = $1']), [breakId]);
  }

  /** Returns the id of the latest break of this name that has counts, even if it has since been deleted. */
  async findLastBreakId(channelId: number, adBreakId: string): Promise<number | undefined> {
    const where = { channelId, adBreakId, breakId: { not: 0 } };
    return (await this.database.reportLine.findFirst({ where, orderBy: { breakId: 'desc' } }))?.breakId;
  }

  /** Returns a break's totals for each second from `fromSecond` on in which anything happened, in order. */
  findSeries(breakId: number, fromSecond: number, limit: number): Promise<SeriesPoint[]> {
    const total = (metric: SeriesMetric): string =>
      `coalesce(sum(value) FILTER (WHERE metric = '${metric}'), 0)::float8 AS "${metric}"`;
    return this.database.query(
      `SELECT second::float8, ${total('upstreamRequests')}, ${total('viewerRequests')}, ${total('impressions')}
       FROM break_seconds WHERE break_id = $1 AND second >= $2 GROUP BY second ORDER BY second LIMIT $3`,
      [breakId, fromSecond, limit],
    );
  }
}
