import { Controller, Get, Param, Query } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { salesPageSchema, type SalesQuery, salesQuerySchema } from './sales.schemas';
import { SalesService } from './sales.service';

/** Serves the list of a network's sales. */
@Controller('v1/networks/:network/exchange/sales')
export class SalesController {
  constructor(private readonly sales: SalesService) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'List the impressions that supply partners billed, newest first',
    params: networkParamsSchema,
    query: salesQuerySchema,
    response: salesPageSchema,
  })
  list(@Param('network') network: string, @Query() query: SalesQuery) {
    return this.sales.list(network, query);
  }
}
