import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { nameSchema } from './fields';

const labels = z.array(z.string().trim().min(1).max(253)).max(1_000);
const adDuration = durationSchema('1s', '1h');

const deal = z.strictObject({
  id: z.string().trim().min(1).max(256).describe('The deal id that is agreed with the buyer, and sent in `pmp.deals`.'),
  bidders: z
    .array(nameSchema)
    .max(32)
    .optional()
    .describe('The ids of the bidders that are offered the deal. If unset, all are.'),
  seats: labels.optional().describe('The buyer seats that may bid on the deal. If unset, all may.'),
  advertisers: labels.optional().describe('The advertiser domains that may bid on the deal. If unset, all may.'),
  floorCpm: cpmSchema
    .optional()
    .describe("The deal's floor, which replaces the channel's floors. For a fixed deal, it is the price."),
  pricing: z
    .enum(['first', 'second', 'fixed'])
    .optional()
    .describe('How a winning bid on the deal is priced. If unset, `auction.pricing` applies.'),
  priority: z
    .int()
    .min(-100)
    .max(100)
    .optional()
    .describe("The priority of bids on the deal, which replaces the bidder's priority."),
});

export const auctionSchema = z.strictObject({
  pricing: z
    .enum(['first', 'second'])
    .default('first')
    .describe(
      'With `first`, a winner pays its bid. With `second`, it pays the value of the ads that it displaced, but never less than its floor or more than its bid.',
    ),
  maxCpm: cpmSchema
    .optional()
    .describe(
      'A bid or VAST `Pricing` above this is treated as a mistake. If unset, it is the equivalent of 1,000 USD, or 10,000 when there is no exchange rate.',
    ),
  blockedAdvertisers: labels
    .optional()
    .describe(
      'Advertisers that are refused from every source, by name or by domain (with its subdomains). Bidders get the list as `badv`.',
    ),
  blockedCategories: labels
    .optional()
    .describe(
      'IAB categories that are refused from every source, each with its subcategories. Bidders get the list as `bcat`.',
    ),
  blockedAttributes: z
    .array(z.int().positive())
    .max(100)
    .optional()
    .describe('AdCOM creative attributes that bids may not have. Bidders get the list as `battr`.'),
  adDurations: z
    .array(adDuration)
    .max(32)
    .optional()
    .describe('The only durations that bids may have. Bidders get the list as `rqddurs`.'),
  durationFloors: z
    .array(
      z.strictObject({
        minDuration: adDuration.optional().describe('The shortest ad that this floor applies to.'),
        maxDuration: adDuration.optional().describe('The longest ad that this floor applies to.'),
        floorCpm: cpmSchema.describe('The lowest CPM that is accepted for an ad in this range.'),
      }),
    )
    .max(32)
    .optional()
    .describe('Floors for bids in ranges of duration, used in place of `floorCpm`. Bidders get them as `durfloors`.'),
  slotDuration: adDuration
    .default('15s')
    .describe('When a break is offered as separate slots, it has one slot for each stretch of this length.'),
  deals: z
    .array(
      deal.refine(({ pricing, floorCpm }) => pricing !== 'fixed' || Boolean(floorCpm), {
        path: ['floorCpm'],
        error: 'is required for a fixed deal',
      }),
    )
    .max(100)
    .refine((deals) => new Set(deals.map(({ id }) => id)).size === deals.length, 'must have distinct ids')
    .default([])
    .describe('The private marketplace deals that are offered in each bid request.'),
  privateAuction: z.boolean().default(false).describe('If true, only bids on deals are accepted.'),
});
