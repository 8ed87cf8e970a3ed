import { z } from 'zod';
import { partnerQuerySchema } from '../partner-reports/partner-reports.schemas';

export const noticeQuerySchema = z.object({
  sale: z.string().describe('The sealed sale, exactly as it stood in the URL in our bid.'),
  price: z.string().trim().max(64).optional().describe('The clearing CPM, in the currency of the bid.'),
  reason: z.string().trim().max(64).optional().describe('The OpenRTB loss reason code.'),
});
export type NoticeQuery = z.output<typeof noticeQuerySchema>;

export const salesQuerySchema = partnerQuerySchema.extend({
  keyId: z.string().max(128).optional(),
  pageSize: z.coerce.number().int().min(1).max(1_000).default(100),
  pageToken: z
    .string()
    .regex(/^(\d{1,15}_[\da-f-]{36})?$/, 'must be a nextPageToken that this route gave')
    .optional(),
});
export type SalesQuery = z.output<typeof salesQuerySchema>;

export const salesPageSchema = z.object({
  totals: z
    .array(z.object({ currency: z.string(), impressions: z.int(), priceMicros: z.int() }))
    .optional()
    .describe('What partners billed for every sale that matches. Only the first page has it.'),
  sales: z.array(
    z.object({
      id: z.string().describe('The id of our bid.'),
      keyId: z.string(),
      assetKey: z.string().optional(),
      sourceKind: z.string(),
      sourceId: z.string().describe('The campaign or bidder whose ad it was.'),
      creativeId: z.string(),
      currency: z.string(),
      bidMicros: z.int(),
      revenueMicros: z.int().describe('What the campaign or bidder pays us.'),
      priceMicros: z.int().describe('What the partner billed, which is our cost.'),
      bookTime: z.iso.datetime(),
    }),
  ),
  nextPageToken: z.string().optional(),
});
export type SalesPage = z.output<typeof salesPageSchema>;
