import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { ApiError, maskedFor, type Principal } from '#platform/http';
import { toAdFigures, adFiguresSchema } from './ad-figures';
import { toAudienceFigures, audienceFiguresSchema } from './audience-figures';
import { reportCsv } from './report-csv';
import type { ReportQuery } from './report-query';
import { columnsFor, type GroupTotals, ReportRepository } from './report.repository';

const MAX_CSV_ROWS = 50_000;

/** A viewer's pod mixes sources, so audience and fill cannot be split by any of these. */
const AD_COLUMNS = ['sourceKind', 'source', 'campaign', 'creative'] as const;

const label = z.string().optional();

const rowSchema = z.object({
  day: label,
  hour: label,
  inventory: label,
  channel: label,
  break: label,
  sourceKind: label,
  source: label,
  campaign: label,
  creative: label,
  currency: z.string(),
  ...audienceFiguresSchema.partial().shape,
  ...adFiguresSchema.shape,
});
export type ReportRow = z.output<typeof rowSchema>;

export const networkReportSchema = z.object({
  from: z.iso.datetime(),
  to: z.iso.datetime(),
  rows: z
    .array(rowSchema)
    .describe('Audience and fill are left out when the report is split or filtered by source, campaign or creative.'),
  nextPageToken: z.string().optional(),
});

const hasAudience = (query: ReportQuery): boolean =>
  !AD_COLUMNS.some((name) => query[name] !== undefined || columnsFor(query.groupBy).includes(name));

function toRow({ totals, ...labels }: GroupTotals, query: ReportQuery): ReportRow {
  return { ...labels, ...(hasAudience(query) && toAudienceFigures(totals)), ...toAdFigures(totals) };
}

@Injectable()
export class NetworkReportService {
  constructor(private readonly repository: ReportRepository) {}

  async json(network: string, query: ReportQuery): Promise<z.output<typeof networkReportSchema>> {
    const { pageSize, fromMs, toMs } = query;
    const offset = Number(query.pageToken);
    const groups = await this.repository.sumForNetwork(network, query, { offset, limit: pageSize + 1 });
    return {
      from: new Date(fromMs).toISOString(),
      to: new Date(toMs).toISOString(),
      rows: groups.slice(0, pageSize).map((group) => toRow(group, query)),
      nextPageToken: groups.length > pageSize ? String(offset + pageSize) : undefined,
    };
  }

  async csv(network: string, query: ReportQuery, caller: Principal): Promise<string> {
    const groups = await this.repository.sumForNetwork(network, query, { offset: 0, limit: MAX_CSV_ROWS + 1 });
    if (groups.length > MAX_CSV_ROWS) {
      const advice = 'shorten the time range, add a filter or page through the JSON';
      throw new ApiError('FAILED_PRECONDITION', `The report has more than ${MAX_CSV_ROWS} rows: ${advice}`);
    }
    const rows = groups.map((group) => toRow(group, query));
    return reportCsv(maskedFor(caller, rows), columnsFor(query.groupBy), hasAudience(query));
  }
}
