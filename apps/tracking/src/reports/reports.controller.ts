import { Controller, Get, Headers, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { breakPathSchema, networkParamsSchema } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { REFUSAL_DAYS, RefusalsService, refusalsSchema } from '../refusals/refusals.service';
import {
  type BreakParams,
  BreakReportService,
  breakReportSchema,
  seriesQuerySchema,
  seriesSchema,
} from './break-report.service';
import { NetworkReportService, networkReportSchema } from './network-report.service';
import { RecountService, type RecountQuery, recountQuerySchema, recountSchema } from '../recount/recount.service';
import { type ReportQuery, reportQuerySchema } from './report-query';

const BREAK_REPORT = 'networks/:network/channels/:assetKey/breaks/:adBreakId/report';

@Controller('v1')
export class ReportsController {
  constructor(
    private readonly breakReports: BreakReportService,
    private readonly networkReports: NetworkReportService,
    private readonly recounts: RecountService,
    private readonly refusals: RefusalsService,
  ) {}

  @Get(BREAK_REPORT)
  @Route({
    access: 'reader',
    summary: "A break's audience, fill, events and revenue",
    params: breakPathSchema,
    response: breakReportSchema,
  })
  breakReport(@Param() params: BreakParams): Promise<z.output<typeof breakReportSchema>> {
    return this.breakReports.report(params);
  }

  @Get(`${BREAK_REPORT}/series`)
  @Route({
    access: 'reader',
    summary: "A break's upstream requests, viewer requests and impressions, second by second",
    params: breakPathSchema,
    query: seriesQuerySchema,
    response: seriesSchema,
  })
  series(@Param() params: BreakParams, @Query('pageToken') pageToken: string): Promise<z.output<typeof seriesSchema>> {
    return this.breakReports.series(params, pageToken);
  }

  @Get('networks/:network/reports')
  @Route({
    access: 'reader',
    summary: "A network's figures over a time range, grouped and filtered, as JSON or CSV",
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
  ): Promise<z.output<typeof networkReportSchema> | string> {
    const format = query.format ?? (accept?.toLowerCase().startsWith('text/csv') ? 'csv' : 'json');
    if (format === 'json') return this.networkReports.json(network, query);
    const csv = await this.networkReports.csv(network, query, caller);
    reply.type('text/csv; charset=utf-8').header('content-disposition', `attachment; filename="${network}-report.csv"`);
    return csv;
  }

  @Get('networks/:network/reports/recount')
  @Route({
    access: 'admin',
    summary: 'Recount the raw events, and list where the reports differ',
    params: networkParamsSchema,
    query: recountQuerySchema,
    response: recountSchema,
  })
  recount(@Param('network') network: string, @Query() query: RecountQuery): Promise<z.output<typeof recountSchema>> {
    return this.recounts.page(network, query);
  }

  @Get('beacons/refusals')
  @Route({
    access: 'root',
    summary: `Beacons that could not be counted, for each of the last ${REFUSAL_DAYS} days`,
    description: 'For the whole installation, since a forged beacon belongs to no network.',
    response: refusalsSchema,
  })
  refused(): Promise<z.output<typeof refusalsSchema>> {
    return this.refusals.recent();
  }
}
