import { z } from 'zod';

/** What one impression at a CPM is worth, in millionths of the currency: 20 CPM is 20,000 micros. */
export const cpmToMicros = (cpm: number): number => Math.round(cpm * 1000);

export const microsToCpm = (priceMicros: number): number => priceMicros / 1000;

/** Leaves room for currencies with small units, and stays within 32 bits. */
export const MAX_PRICE_MICROS = 2_000_000_000;

export const cpmSchema = z.number().min(0).max(microsToCpm(MAX_PRICE_MICROS));

export const currencySchema = z
  .string()
  .trim()
  .toUpperCase()
  .regex(/^[A-Z]{3}$/, 'must be a three-letter ISO 4217 code');

/** No real price is higher, in dollars or in a currency whose rate is unknown. */
const DEFAULT_CEILING = { usd: 1_000, withoutRate: 10_000 };

/** The highest CPM that is believed, in the channel's currency, of which a dollar buys `perDollar`. */
export const maxCredibleCpm = ({ maxCpm }: { maxCpm?: number }, perDollar: number | undefined): number =>
  maxCpm ?? (perDollar ? DEFAULT_CEILING.usd * perDollar : DEFAULT_CEILING.withoutRate);
