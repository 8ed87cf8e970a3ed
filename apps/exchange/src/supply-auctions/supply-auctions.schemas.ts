import { z } from 'zod';
import { nameSchema } from '#domain/channels';

export const accountQuerySchema = z.object({
  network: nameSchema
    .optional()
    .describe("The network that bids. The installation's admin key needs it when several networks could be meant."),
  assetKey: nameSchema.optional().describe('The channel whose bidders may bid. Only an admin key can choose it.'),
});
export type AccountQuery = z.output<typeof accountQuerySchema>;

const bidSchema = z.looseObject({
  id: z.string(),
  impid: z.string(),
  price: z.number(),
  adm: z.string(),
  nurl: z.string(),
  burl: z.string(),
  lurl: z.string(),
  crid: z.string(),
  adomain: z.array(z.string()),
  cat: z.array(z.string()),
  dur: z.int(),
});
export type SupplyBid = z.output<typeof bidSchema>;

export const bidResponseSchema = z.object({
  id: z.string(),
  cur: z.string(),
  seatbid: z.array(z.object({ seat: z.string(), bid: z.array(bidSchema) })),
});
export type BidResponse = z.output<typeof bidResponseSchema>;
