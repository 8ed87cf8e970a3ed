import { z } from 'zod';
import { currencySchema } from '#basics/units';

const MAX_CURRENCIES = 300;

export const rateTableSchema = z
  .object({
    base: currencySchema.default('USD'),
    rates: z
      .record(currencySchema, z.number().min(1e-9).max(1e9))
      .refine((rates) => Object.keys(rates).length <= MAX_CURRENCIES, `may hold at most ${MAX_CURRENCIES} currencies`)
      .describe('How many units of each currency one unit of the base currency buys.'),
  })
  .refine(({ base, rates }) => (rates[base] ?? 1) === 1, { path: ['rates'], error: 'must give the base a rate of 1' });
export type RateTableInput = z.output<typeof rateTableSchema>;

export const rateTableViewSchema = z.object({
  base: z.string(),
  rates: z.record(z.string(), z.number()),
  updateTime: z.iso.datetime().optional(),
});
export type RateTableView = z.output<typeof rateTableViewSchema>;
