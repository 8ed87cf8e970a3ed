import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { CurrencyRatesController } from './currency-rates.controller';
import { CurrencyRatesService } from './currency-rates.service';
import { RateTableRepository } from './rate-table.repository';

/**
 * Lets an operator read and replace a network's currency rates. Auctions read the rates through `ExchangeRateReader`, to
 * compare prices and floors that are in different currencies.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [CurrencyRatesController],
  providers: [CurrencyRatesService, RateTableRepository],
})
export class CurrencyRatesModule {}
