import { Injectable } from '@nestjs/common';
import type { RateTable } from '#platform/database';
import { ExchangeRateReader } from '#shared/read-models';
import type { RateTableInput, RateTableView } from './currency-rates.schemas';
import { RateTableRepository } from './rate-table.repository';

const toView = ({ base, rates, updatedAt }: RateTable): RateTableView => ({
  base,
  rates: rates as Record<string, number>,
  updateTime: updatedAt.toISOString(),
});

/** Reads and replaces a network's currency rates. */
@Injectable()
export class CurrencyRatesService {
  constructor(
    private readonly repository: RateTableRepository,
    private readonly reader: ExchangeRateReader,
  ) {}

  /** Returns an empty table in USD for a network that has set no rates. */
  async get(network: string): Promise<RateTableView> {
    const row = await this.repository.find(network);
    return row ? toView(row) : { base: 'USD', rates: {} };
  }

  async replace(network: string, table: RateTableInput): Promise<RateTableView> {
    const row = await this.repository.save(network, table);
    this.reader.forget(network);
    return toView(row);
  }
}
