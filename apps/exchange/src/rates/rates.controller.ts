import { Body, Controller, Get, Param, Put } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { type RateTableInput, RateTables, rateTableSchema, type RateTableView, rateTableView } from './rate-tables';

@Controller('v1/networks/:network/exchange/rates')
export class RatesController {
  constructor(private readonly tables: RateTables) {}

  @Get()
  @Route({ access: 'reader', summary: 'Read the currency rates', params: networkParamsSchema, response: rateTableView })
  get(@Param('network') network: string): Promise<RateTableView> {
    return this.tables.get(network);
  }

  @Put()
  @Route({
    access: 'admin',
    summary: 'Replace the currency rates',
    params: networkParamsSchema,
    body: rateTableSchema,
    response: rateTableView,
    example: { base: 'USD', rates: { EUR: 0.92, JPY: 150 } },
  })
  replace(@Param('network') network: string, @Body() table: RateTableInput): Promise<RateTableView> {
    return this.tables.replace(network, table);
  }
}
