import { z } from 'zod';

/** ISO 4217's code for an amount in no known currency. */
const NO_CURRENCY = 'XXX';

/**
 * A campaign's money in one currency. A campaign stores a list of these, in the order in which it first earned them.
 */
export interface Earning {
  currency: string;
  revenueMicros: number;
  costMicros: number;
}

const byCurrency = z.record(z.string(), z.number());

export const moneyFields = {
  currency: z
    .string()
    .optional()
    .describe(
      "The currency of revenueMicros and costMicros. It is the campaign's own if it has earned in that, or else the first in which it earned.",
    ),
  revenueMicros: z
    .number()
    .describe("What the campaign's impressions in that currency earned, at the campaign's own price."),
  costMicros: z
    .number()
    .describe('What supply partners billed for those impressions. It is not taken off the revenue.'),
  revenueMicrosByCurrency: byCurrency.describe(
    'The revenue in each currency in which the campaign was shown. No amount is converted.',
  ),
  costMicrosByCurrency: byCurrency,
};

export function sumByCurrency(earnings: readonly Earning[]): Earning[] {
  const sums = new Map<string, Earning>();
  for (const { currency, revenueMicros, costMicros } of earnings) {
    const sum = sums.get(currency) ?? { currency, revenueMicros: 0, costMicros: 0 };
    sum.revenueMicros += revenueMicros;
    sum.costMicros += costMicros;
    sums.set(currency, sum);
  }
  return [...sums.values()];
}

export const totalRevenueMicros = (earnings: readonly Earning[]): number =>
  earnings.reduce((sum, { revenueMicros }) => sum + revenueMicros, 0);

/**
 * Returns the money fields of a campaign's resource. Earlier releases stored only `totalMicros`, so a part of the total
 * may be in no known currency.
 */
export function toMoneyFields(
  stored: readonly Earning[],
  totalMicros: number,
  ownCurrency: string | undefined,
): z.output<z.ZodObject<typeof moneyFields>> {
  const unknownMicros = totalMicros - totalRevenueMicros(stored);
  const unknown = { currency: NO_CURRENCY, revenueMicros: unknownMicros, costMicros: 0 };
  const earnings = unknownMicros > 0 ? [...stored, unknown] : stored;
  const main = earnings.find(({ currency }) => currency === ownCurrency) ?? earnings[0];
  return {
    currency: main?.currency ?? ownCurrency,
    revenueMicros: main?.revenueMicros ?? 0,
    costMicros: main?.costMicros ?? 0,
    revenueMicrosByCurrency: Object.fromEntries(earnings.map((each) => [each.currency, each.revenueMicros])),
    costMicrosByCurrency: Object.fromEntries(earnings.map((each) => [each.currency, each.costMicros])),
  };
}
