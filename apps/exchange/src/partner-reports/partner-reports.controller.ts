import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import {
  bidderReportSchema,
  type PartnerQuery,
  partnerQuerySchema,
  supplyReportSchema,
} from './partner-reports.schemas';
import { PartnerReportsService } from './partner-reports.service';

const REPORT = {
  access: 'reader',
  description: 'Counts are kept by the hour, so `from` and `to` are widened to whole hours.',
  params: networkParamsSchema,
  query: partnerQuerySchema,
} as const;

/** Serves a network's reports on its bidders and supply partners. */
@Controller('v1/networks/:network/exchange')
export class PartnerReportsController {
  constructor(private readonly reports: PartnerReportsService) {}

  @Get('bidders')
  @Route({ ...REPORT, summary: 'Report on each bidder', response: z.object({ bidders: z.array(bidderReportSchema) }) })
  async bidders(@Param('network') network: string, @Query() query: PartnerQuery) {
    return { bidders: await this.reports.bidders(network, query) };
  }

  @Get('supplyPartners')
  @Route({
    ...REPORT,
    summary: 'Report on each supply partner',
    response: z.object({ supplyPartners: z.array(supplyReportSchema) }),
  })
  async supplyPartners(@Param('network') network: string, @Query() query: PartnerQuery) {
    return { supplyPartners: await this.reports.supplyPartners(network, query) };
  }
}
