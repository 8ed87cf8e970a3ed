import { z } from 'zod';
import { nameSchema } from '#domain/channels';

const timeSchema = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'must be a date or a time, such as 2026-07-19 or 2026-07-19T18:00:00Z',
  })
  .refine((text) => !(Date.parse(text) < 0), 'must not be before 1970');

export const partnerQuerySchema = z.object({
  assetKey: nameSchema.optional(),
  from: timeSchema.optional(),
  to: timeSchema.optional().describe('The end of the period, which is not included.'),
});
export type PartnerQuery = z.output<typeof partnerQuerySchema>;

const countsSchema = z.record(z.string(), z.int());

const tradeFields = {
  bids: z.int(),
  wins: z.int(),
  losses: countsSchema.describe('The number of valid bids that lost, by reason.'),
  impressions: z.int().describe('The number of wins that were billed.'),
  spendMicros: countsSchema.describe('The amount that was billed, by currency.'),
};

export const bidderReportSchema = z.object({
  assetKey: z.string(),
  bidderId: z.string(),
  breaker: z
    .enum(['closed', 'open', 'half-open'])
    .optional()
    .describe(
      'The state of the circuit breaker in the replica that answers. It is absent for a bidder that has been removed.',
    ),
  requests: z.int(),
  noBids: z.int(),
  timeouts: z.int(),
  errors: z.int(),
  notAsked: countsSchema.describe(
    'How often the bidder was not called, by reason: backed_off, no_time and, in a resale, rate_capped.',
  ),
  refusals: countsSchema.describe('The number of bids that broke a rule of their auction, by reason.'),
  latencyMs: z.object({ p50: z.number(), p90: z.number(), p99: z.number() }).partial(),
  ...tradeFields,
});
export type BidderReport = z.output<typeof bidderReportSchema>;

export const supplyReportSchema = z.object({
  keyId: z.string(),
  assetKey: z.string().optional(),
  requests: z.int(),
  answers: countsSchema.describe('The number of requests, by our answer: bid, no_bid, invalid, looped, shed and late.'),
  ...tradeFields,
});
export type SupplyReport = z.output<typeof supplyReportSchema>;
