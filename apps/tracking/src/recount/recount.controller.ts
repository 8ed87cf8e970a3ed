import { Controller, Get, Param, Query } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { type RecountPage, recountPageSchema, type RecountQuery, recountQuerySchema } from './recount.schemas';
import { RecountService } from './recount.service';

/** Serves a network's recount, a page at a time. */
@Controller('v1/networks/:network/reports/recount')
export class RecountController {
  constructor(private readonly recount: RecountService) {}

  @Get()
  @Route({
    access: 'admin',
    summary: 'Recount the raw events, and list where the reports differ',
    params: networkParamsSchema,
    query: recountQuerySchema,
    response: recountPageSchema,
  })
  page(@Param('network') network: string, @Query() query: RecountQuery): Promise<RecountPage> {
    return this.recount.recountPage(network, query);
  }
}
