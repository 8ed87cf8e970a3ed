import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { currencySchema } from '#basics/units';
import { Database, type RateTable } from '#platform/database';
import { RateReader } from '#shared/read-models';

const MAX_CURRENCIES = 300;

export const rateTableSchema = z
  .object({
    base: currencySchema.default('USD'),
    rates: z
      .record(currencySchema, z.number().min(1e-9).max(1e9))
      .refine((rates) => Object.keys(rates).length <= MAX_CURRENCIES, `may hold at most ${MAX_CURRENCIES} currencies`)
      .describe('Units of each currency for one of the base.'),
  })
  .refine(({ base, rates }) => (rates[base] ?? 1) === 1, { path: ['rates'], error: 'must give the base a rate of 1' });
export type RateTableInput = z.output<typeof rateTableSchema>;

export const rateTableViewSchema = z.object({
  base: z.string(),
  rates: z.record(z.string(), z.number()),
  updateTime: z.iso.datetime().optional(),
});
export type RateTableView = z.output<typeof rateTableViewSchema>;

const toView = ({ base, rates, updatedAt }: RateTable): RateTableView => ({
  base,
  rates: rates as Record<string, number>,
  updateTime: updatedAt.toISOString(),
});

@Injectable()
export class CurrencyRatesService {
  constructor(
    private readonly database: Database,
    private readonly reader: RateReader,
  ) {}

  async get(network: string): Promise<RateTableView> {
    const row = await this.database.rateTable.findUnique({ where: { network } });
    return row ? toView(row) : { base: 'USD', rates: {} };
  }

  async replace(network: string, table: RateTableInput): Promise<RateTableView> {
    const row = await this.database.rateTable.upsert({
      where: { network },
      create: { network, ...table },
      update: table,
    });
    this.reader.forget(network);
    return toView(row);
  }
}
