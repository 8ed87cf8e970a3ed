import { z } from 'zod';

/** Converts a CPM to the price of one impression, in millionths of the currency: 20 CPM is 20,000 micros. */
export const cpmToMicros = (cpm: number): number => Math.round(cpm * 1000);

export const microsToCpm = (priceMicros: number): number => priceMicros / 1000;

/** The highest price of one impression. It leaves room for currencies with small units, and fits in 32 bits. */
export const MAX_PRICE_MICROS = 2_000_000_000;

export const cpmSchema = z.number().min(0).max(microsToCpm(MAX_PRICE_MICROS));

export const currencySchema = z
  .string()
  .trim()
  .toUpperCase()
  .regex(/^[A-Z]{3}$/, 'must be a three-letter ISO 4217 code');

/**
 * The default limits on a CPM: one in dollars, and one for a currency whose rate is unknown. No real price is higher.
 */
const DEFAULT_CEILING = { usd: 1_000, withoutRate: 10_000 };

/** Returns the highest CPM to accept, in the channel's currency. `perDollar` is how much of it a dollar buys. */
export const maxCredibleCpm = ({ maxCpm }: { maxCpm?: number }, perDollar: number | undefined): number =>
  maxCpm ?? (perDollar ? DEFAULT_CEILING.usd * perDollar : DEFAULT_CEILING.withoutRate);
