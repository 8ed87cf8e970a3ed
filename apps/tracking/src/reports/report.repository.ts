import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import { Database } from '#platform/database';
import { PERIOD_MS, periodOf, type SeriesMetric } from '../rollups/counts';
import type { Dimension, ReportQuery } from './report-query';
import type { Totals } from './totals';

/** A line is dated by the start of its sessions, whose beacons can come this many days later. */
const MAX_LINE_AGE_DAYS = 4;

const periodStart = (format: string): string =>
  `to_char(to_timestamp(period::bigint * ${PERIOD_MS / 1000}), '${format}')`;

const COLUMNS = {
  day: periodStart('YYYY-MM-DD'),
  hour: periodStart('YYYY-MM-DD"T"HH24":00:00Z"'),
  inventory: 'inventory',
  channel: 'asset_key',
  break: 'ad_break_id',
  sourceKind: 'source_kind',
  source: 'source_id',
  campaign: 'source_id',
  creative: 'creative_id',
  currency: 'currency',
};
export type Column = keyof typeof COLUMNS;

/** A break's id is unique only in its channel, and a source's only among its kind. */
const DIMENSION_COLUMNS: Partial<Record<Dimension, Column[]>> = {
  break: ['channel', 'break'],
  source: ['sourceKind', 'source'],
};

/** Leaves out the lines to which a dimension does not apply. */
const DIMENSION_CONDITIONS: Partial<Record<Dimension, string>> = {
  break: 'break_id <> 0',
  source: "source_kind <> ''",
  campaign: "source_kind IN ('campaign', 'house')",
  creative: "creative_id <> ''",
};

const FILTERS = ['inventory', 'channel', 'break', 'sourceKind', 'source', 'campaign', 'creative', 'currency'] as const;

export type GroupTotals = Partial<Record<Column, string>> & { currency: string; totals: Totals };
type SeriesPoint = Record<'second' | SeriesMetric, number>;

/** Currency is always among them, so that amounts in different ones are never added up. */
export function columnsFor(groupBy: Dimension[]): Column[] {
  return [
    ...new Set([...groupBy.flatMap((dimension) => DIMENSION_COLUMNS[dimension] ?? dimension), 'currency' as const]),
  ];
}

function buildTotalsQuery(columns: Column[], conditions: string[]): string {
  const names = columns.map((column) => `"${column}"`).join();
  return `SELECT ${names}, json_object_agg(metric, total ORDER BY metric) AS totals FROM (
      SELECT ${columns.map((column) => `${COLUMNS[column]} AS "${column}"`).join()}, metric, sum(value) AS total
      FROM report_lines line JOIN report_counts ON line_id = line.id
      WHERE ${conditions.join(' AND ')}
      GROUP BY ${columns.map((column) => COLUMNS[column]).join()}, metric
    ) sums GROUP BY ${names} ORDER BY ${names}`;
}

/** Reads only rollups, so no report costs more because there were more beacons. */
@Injectable()
export class ReportRepository {
  constructor(private readonly database: Database) {}

  sumForNetwork(network: string, query: ReportQuery, page: { offset: number; limit: number }): Promise<GroupTotals[]> {
    const { groupBy, fromMs, toMs } = query;
    const values: unknown[] = [];
    const bind = (value: unknown): string => `$${values.push(value)}`;
    const filters = FILTERS.filter((name) => query[name] !== undefined);
    const conditions = [
      `network = ${bind(network)}`,
      `line.day BETWEEN ${bind(epochDay(fromMs) - MAX_LINE_AGE_DAYS)} AND ${bind(epochDay(toMs) + 1)}`,
      `period >= ${bind(periodOf(fromMs))} AND period < ${bind(periodOf(toMs))}`,
      ...filters.map((name) => `${COLUMNS[name]} = ${bind(query[name])}`),
      ...[...groupBy, ...filters].flatMap((name) => DIMENSION_CONDITIONS[name as Dimension] ?? []),
    ];
    const paging = `LIMIT ${bind(page.limit)} OFFSET ${bind(page.offset)}`;
    return this.database.query(`${buildTotalsQuery(columnsFor(groupBy), conditions)} ${paging}`, values);
  }

  /** By source, and with an empty source for what belongs to the break as a whole. */
  sumForBreak(breakId: number): Promise<GroupTotals[]> {
    return this.database.query(buildTotalsQuery(columnsFor(['source']), ['break_id = $1']), [breakId]);
  }

  /** Finds a break that has since been deleted, if anything was recorded for it. */
  async findLastBreakId(channelId: number, adBreakId: string): Promise<number | undefined> {
    const where = { channelId, adBreakId, breakId: { not: 0 } };
    return (await this.database.reportLine.findFirst({ where, orderBy: { breakId: 'desc' } }))?.breakId;
  }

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
