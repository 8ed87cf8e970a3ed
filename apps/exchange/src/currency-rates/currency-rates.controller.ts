import { Body, Controller, Get, Param, Put } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import {
  type RateTableInput,
  rateTableSchema,
  type RateTableView,
  rateTableViewSchema,
} from './currency-rates.schemas';
import { CurrencyRatesService } from './currency-rates.service';

/** Serves a network's currency rates. */
@Controller('v1/networks/:network/exchange/rates')
export class CurrencyRatesController {
  constructor(private readonly rates: CurrencyRatesService) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'Read the currency rates',
    params: networkParamsSchema,
    response: rateTableViewSchema,
  })
  get(@Param('network') network: string): Promise<RateTableView> {
    return this.rates.get(network);
  }

  @Put()
  @Route({
    access: 'admin',
    summary: 'Replace the currency rates',
    params: networkParamsSchema,
    body: rateTableSchema,
    response: rateTableViewSchema,
    example: { base: 'USD', rates: { EUR: 0.92, JPY: 150 } },
  })
  replace(@Param('network') network: string, @Body() table: RateTableInput): Promise<RateTableView> {
    return this.rates.replace(network, table);
  }
}
