import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { nameSchema } from './fields';

const labels = z.array(z.string().trim().min(1).max(253)).max(1_000);
const adDuration = durationSchema('1s', '1h');

const deal = z.strictObject({
  id: z.string().trim().min(1).max(256),
  bidders: z.array(nameSchema).max(32).optional().describe('The bidders that are offered the deal; all if unset.'),
  seats: labels.optional().describe('The buyer seats that may bid on it; all if unset.'),
  advertisers: labels.optional().describe('The advertiser domains that may bid on it; all if unset.'),
  floorCpm: cpmSchema.optional().describe("Replaces the channel's floors. For a fixed deal, it is the price."),
  pricing: z.enum(['first', 'second', 'fixed']).optional().describe("The auction's pricing if unset."),
  priority: z.int().min(-100).max(100).optional().describe("Replaces the bidder's priority."),
});

export const auctionSchema = z.strictObject({
  pricing: z.enum(['first', 'second']).default('first').describe('Whether a winner pays its bid or the runner-up.'),
  maxCpm: cpmSchema
    .optional()
    .describe(
      'A higher bid or VAST Pricing is taken for a mistake. If unset, the worth of 1,000 USD, or 10,000 where that is unknown.',
    ),
  blockedAdvertisers: labels
    .optional()
    .describe('Refused from every source: domains, each with its subdomains, or names. Sent as badv.'),
  blockedCategories: labels
    .optional()
    .describe('Refused from every source: IAB categories, each with those below it. Sent as bcat.'),
  blockedAttributes: z.array(z.int().positive()).max(100).optional().describe('AdCOM attributes. Sent as battr.'),
  adDurations: z.array(adDuration).max(32).optional().describe('The only lengths that bids may have. Sent as rqddurs.'),
  durationFloors: z
    .array(
      z.strictObject({ minDuration: adDuration.optional(), maxDuration: adDuration.optional(), floorCpm: cpmSchema }),
    )
    .max(32)
    .optional()
    .describe('Floors for bids in ranges of length, in place of floorCpm. Sent as durfloors.'),
  slotDuration: adDuration.default('15s').describe('A break is offered as one slot for each such stretch of it.'),
  deals: z
    .array(
      deal.refine(({ pricing, floorCpm }) => pricing !== 'fixed' || Boolean(floorCpm), {
        path: ['floorCpm'],
        error: 'is required for a fixed deal',
      }),
    )
    .max(100)
    .refine((deals) => new Set(deals.map(({ id }) => id)).size === deals.length, 'must have distinct ids')
    .default([]),
  privateAuction: z.boolean().default(false).describe('Take only bids on deals.'),
});
