import { Injectable } from '@nestjs/common';
import { ApiError, maskForCaller, type Principal } from '#platform/http';
import { toAdFigures } from './ad-figures';
import { toAudienceFigures } from './audience-figures';
import { writeReportCsv } from './report-csv';
import { type ReportQuery, toLabels } from './report-query';
import { type GroupTotals, ReportRepository } from './report.repository';
import type { NetworkReport, ReportRow } from './reports.schemas';

const MAX_CSV_ROWS = 50_000;

/** A viewer's pod mixes sources, so audience and fill cannot be split or filtered by any of these. */
const AD_LABELS = ['sourceKind', 'source', 'campaign', 'creative'] as const;

const hasAudience = (query: ReportQuery): boolean =>
  !AD_LABELS.some((name) => query[name] !== undefined || toLabels(query.groupBy).includes(name));

function toRow({ totals, ...labels }: GroupTotals, query: ReportQuery): ReportRow {
  return { ...labels, ...(hasAudience(query) && toAudienceFigures(totals)), ...toAdFigures(totals) };
}

/** Builds a network's report over a time range, as pages of JSON or as one CSV file. */
@Injectable()
export class NetworkReportService {
  constructor(private readonly repository: ReportRepository) {}

  /** Returns one page of rows. A page token is the number of rows before the page. */
  async buildPage(network: string, query: ReportQuery): Promise<NetworkReport> {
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

  /** Returns all the rows as CSV, masked for the caller as a JSON response would be. Throws if there are too many. */
  async buildCsv(network: string, query: ReportQuery, caller: Principal): Promise<string> {
    const groups = await this.repository.sumForNetwork(network, query, { offset: 0, limit: MAX_CSV_ROWS + 1 });
    if (groups.length > MAX_CSV_ROWS) {
      const advice = 'shorten the time range, add a filter or page through the JSON';
      throw new ApiError('FAILED_PRECONDITION', `The report has more than ${MAX_CSV_ROWS} rows: ${advice}`);
    }
    const rows = groups.map((group) => toRow(group, query));
    return writeReportCsv(maskForCaller(caller, rows), toLabels(query.groupBy), hasAudience(query));
  }
}
