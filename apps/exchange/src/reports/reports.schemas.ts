import { z } from 'zod';
import { nameSchema } from '#domain/channels';

const timeSchema = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'must be a date or a time, such as 2026-07-19 or 2026-07-19T18:00:00Z',
  })
  .refine((text) => !(Date.parse(text) < 0), 'must not be before 1970');

export const reportQuerySchema = z.object({
  assetKey: nameSchema.optional(),
  from: timeSchema.optional(),
  to: timeSchema.optional().describe('Not included.'),
});
export type ReportQuery = z.output<typeof reportQuerySchema>;

const countsSchema = z.record(z.string(), z.int());

const tradeFields = {
  bids: z.int(),
  wins: z.int(),
  losses: countsSchema.describe('Valid bids that lost, by reason.'),
  impressions: z.int().describe('Wins that were billed.'),
  spendMicros: countsSchema.describe('What was billed, by currency.'),
};

export const bidderReportSchema = z.object({
  assetKey: z.string(),
  bidderId: z.string(),
  breaker: z
    .enum(['closed', 'open', 'half-open'])
    .optional()
    .describe('As the replica that answers has it. Absent for a bidder that has been removed.'),
  requests: z.int(),
  noBids: z.int(),
  timeouts: z.int(),
  errors: z.int(),
  notAsked: countsSchema.describe('Turns without a request: backed_off, no_time, and for resale rate_capped.'),
  refusals: countsSchema.describe('Bids that broke a rule, by reason.'),
  latencyMs: z.object({ p50: z.number(), p90: z.number(), p99: z.number() }).partial(),
  ...tradeFields,
});
export type BidderReport = z.output<typeof bidderReportSchema>;

export const supplyReportSchema = z.object({
  keyId: z.string(),
  assetKey: z.string().optional(),
  requests: z.int(),
  answers: countsSchema.describe('Requests by answer: bid, no_bid, invalid, looped, shed and late.'),
  ...tradeFields,
});
export type SupplyReport = z.output<typeof supplyReportSchema>;
