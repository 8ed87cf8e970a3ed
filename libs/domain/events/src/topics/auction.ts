import { z } from 'zod';
import { breakKeySchema, slotFactsSchema } from './decision';

const auctionViewer = z.object({
  sessionId: z.string(),
  device: z.record(z.string(), z.unknown()).describe('As the session gave it; the exchange applies privacy.'),
  privacy: z.record(z.string(), z.unknown()),
  givn: z.string().optional().describe("The session's PAL nonce."),
  appBundle: z.string().optional().describe('The app that the session says it is in.'),
  reporting: z.enum(['client', 'server']).optional().describe("Who fires the advertisers' trackers."),
  fromTag: z.boolean().optional().describe('An ad tag opened the session, so a player fetches and plays its ads.'),
  bidderIds: z.array(z.string()).describe('The bidders whose rate caps leave room for this viewer.'),
});
export type AuctionViewer = z.output<typeof auctionViewer>;

export const auctionRequested = z
  .object({
    requestId: z.string(),
    replyKey: z.string().describe('The key to publish auction.completed under.'),
    channelId: z.int(),
    breakKey: breakKeySchema,
    deadlineMs: z.number().describe('Unix time after which an answer is of no use.'),
    airMs: z.number().describe('Unix time at which the pod is expected to start.'),
    live: z.boolean(),
    pod: z.object({
      durationMs: z.number(),
      maxAds: z.int(),
      minAdMs: z.number().optional(),
      maxAdMs: z.number().optional(),
      toleranceMs: z
        .number()
        .optional()
        .describe("How far the pod or an ad may pass its limit; the channel's if unset."),
      floorMicros: z.int(),
      floorMicrosPerSecond: z.number().optional(),
      sequence: z.int().optional().describe('The midroll index.'),
      position: z.enum(['pre', 'mid', 'post']).optional().describe('Its place in the content, if that is known.'),
      separateAdvertisers: z.boolean().optional().describe('The pod takes one ad of an advertiser at most.'),
      separateCategories: z.boolean().optional().describe('The pod takes one ad of a category at most.'),
    }),
    viewers: z.array(auctionViewer),
  })
  .describe('Asks for one auction for each of some viewers.');

const lengthRange = z.object({ minSeconds: z.number().optional(), maxSeconds: z.number().optional() });

const lengthRules = lengthRange.extend({
  exactSeconds: z.array(z.number()).optional(),
  floorMicros: z.int().optional().describe('For a length that none of `floors` covers.'),
  floorMicrosPerSecond: z.number().optional(),
  floors: z.array(lengthRange.extend({ floorMicros: z.int() })).optional(),
});

const bid = z.object({
  bidderId: z.string(),
  creativeId: z.string().optional(),
  markup: z.string().describe('VAST, from adm or nurl. Its ${AUCTION_PRICE} is filled in once the pod is chosen.'),
  macros: z
    .record(z.string(), z.union([z.string(), z.number()]).optional())
    .optional()
    .describe(
      'By the name after AUCTION_, at the full price. Set if the markup, or what it wraps, may still hold any.',
    ),
  priceMicros: z.int().describe("The bid for one impression, in the channel's currency."),
  rankMicros: z.int().describe("The same after the bidder's price adjustment; it ranks the bid and is never billed."),
  floorMicros: z.int().describe('The floor that this bid had to meet, and the least it can clear at.'),
  clearing: z.enum(['first', 'second', 'fixed']),
  exchangeRate: z.number().describe("Units of the bid's own currency for one of the channel's."),
  priority: z.int().optional().describe("A deal's priority."),
  dealId: z.string().optional(),
  durationMs: z.number().optional(),
  lengthRules: lengthRules.optional().describe('For the real length, which a wrapper hides from the exchange.'),
  advertisers: z.array(z.string()),
  categories: z.array(z.string()),
  position: z.enum(['any', 'first', 'last', 'firstOrLast']),
  expiresMs: z.number().optional(),
  receipt: z.string().optional().describe("The exchange's own record of the bid, if it has notices to send."),
});
export type AuctionBid = z.output<typeof bid>;

const auctionResult = z.object({
  sessionId: z.string(),
  bids: z.array(bid),
  calls: z.array(
    z.object({
      bidderId: z.string(),
      outcome: z.enum(['ok', 'empty', 'timeout', 'error', 'backed_off']),
      latencyMs: z.number(),
      detail: z.string().optional(),
    }),
  ),
  refused: z.array(
    z.object({
      bidderId: z.string(),
      creativeId: z.string().optional(),
      priceMicros: z.int().optional(),
      reason: z.string(),
      expiresMs: z.number().optional().describe('For a bid that would not last until the break: when it expires.'),
    }),
  ),
});
export type AuctionResult = z.output<typeof auctionResult>;

export const auctionCompleted = z
  .object({ requestId: z.string(), results: z.array(auctionResult) })
  .describe('The bids for some or all of the viewers of one auction.requested.');

export const saleBooked = z
  .object({
    sales: z.array(
      slotFactsSchema.extend({
        saleId: z.string(),
        network: z.string(),
        channelId: z.int().optional(),
        currency: z.string(),
        priceMicros: z.int().describe('Our cost: what the partner billed for the impression, in `currency`.'),
        revenueMicros: z
          .int()
          .optional()
          .describe('What the campaign or bidder pays us for it, in `currency`. If unset, `priceMicros`.'),
        timeMs: z.number(),
      }),
    ),
  })
  .describe('A supply partner billed impressions that we bought from it. No sale is in two events.');
