import { Controller, Get, Param, Query } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { SaleQueries, type SalesQuery, salesQuerySchema, salesSchema } from './sale-queries';

@Controller('v1/networks/:network/exchange/sales')
export class SalesController {
  constructor(private readonly queries: SaleQueries) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'List the impressions that supply partners billed, newest first',
    params: networkParamsSchema,
    query: salesQuerySchema,
    response: salesSchema,
  })
  list(@Param('network') network: string, @Query() query: SalesQuery) {
    return this.queries.newestFirst(network, query);
  }
}
