import { Controller, Get, Headers, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { breakPathSchema, networkParamsSchema } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { BreakReportService } from './break-report.service';
import { NetworkReportService } from './network-report.service';
import { type ReportQuery, reportQuerySchema } from './report-query';
import {
  type BreakParams,
  type BreakReport,
  breakReportSchema,
  type NetworkReport,
  networkReportSchema,
  type Series,
  seriesQuerySchema,
  seriesSchema,
} from './reports.schemas';

const BREAK_REPORT = 'channels/:assetKey/breaks/:adBreakId/report';

/** Serves a break's report and series, and a network's report. */
@Controller('v1/networks/:network')
export class ReportsController {
  constructor(
    private readonly breakReports: BreakReportService,
    private readonly networkReports: NetworkReportService,
  ) {}

  @Get(BREAK_REPORT)
  @Route({
    access: 'reader',
    summary: "Get a break's audience, fill, events and revenue",
    params: breakPathSchema,
    response: breakReportSchema,
  })
  breakReport(@Param() params: BreakParams): Promise<BreakReport> {
    return this.breakReports.buildReport(params);
  }

  @Get(`${BREAK_REPORT}/series`)
  @Route({
    access: 'reader',
    summary: "Get a break's upstream requests, viewer requests and impressions, second by second",
    params: breakPathSchema,
    query: seriesQuerySchema,
    response: seriesSchema,
  })
  series(@Param() params: BreakParams, @Query('pageToken') pageToken: string): Promise<Series> {
    return this.breakReports.buildSeries(params, pageToken);
  }

  @Get('reports')
  @Route({
    access: 'reader',
    summary: "Get a network's figures over a time range, grouped and filtered, as JSON or CSV",
    params: networkParamsSchema,
    query: reportQuerySchema,
    response: networkReportSchema,
    alsoAnswers: [[200, 'text/csv']],
  })
  async networkReport(
    @Param('network') network: string,
    @Query() query: ReportQuery,
    @Caller() caller: Principal,
    @Headers('accept') accept: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<NetworkReport | string> {
    const format = query.format ?? (accept?.toLowerCase().startsWith('text/csv') ? 'csv' : 'json');
    if (format === 'json') return this.networkReports.buildPage(network, query);
    const csv = await this.networkReports.buildCsv(network, query, caller);
    reply.type('text/csv; charset=utf-8').header('content-disposition', `attachment; filename="${network}-report.csv"`);
    return csv;
  }
}
