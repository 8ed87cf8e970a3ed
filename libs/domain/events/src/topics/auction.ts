import { z } from 'zod';
import { breakKeySchema, slotFactsSchema } from './decision';

const auctionViewer = z.object({
  sessionId: z.string().describe("The viewer's session."),
  device: z
    .record(z.string(), z.unknown())
    .describe('The device as the session gave it. The exchange removes what privacy rules forbid.'),
  privacy: z.record(z.string(), z.unknown()).describe("The session's consent strings and privacy flags."),
  givn: z.string().optional().describe("The session's PAL nonce."),
  appBundle: z.string().optional().describe('The app that the session says it is in.'),
  reporting: z
    .enum(['client', 'server'])
    .optional()
    .describe("Whether the player (`client`) or Breakwater (`server`) calls the advertisers' trackers."),
  fromTag: z
    .boolean()
    .optional()
    .describe('True if an ad tag opened the session, so that a player fetches and plays its ads.'),
  bidderIds: z.array(z.string()).describe('The bidders whose rate caps leave room for this viewer.'),
});
export type AuctionViewer = z.output<typeof auctionViewer>;

export const auctionRequested = z
  .object({
    requestId: z.string().describe('Identifies the request in its `auction.completed` events.'),
    replyKey: z.string().describe('The key under which `auction.completed` is to be published.'),
    channelId: z.int().describe("The channel's number."),
    breakKey: breakKeySchema,
    deadlineMs: z.number().describe('The time after which bids are of no use.'),
    airMs: z.number().describe('When the pod is expected to start.'),
    live: z.boolean().describe('True for a live break, and false for a roll or an ad tag.'),
    pod: z
      .object({
        durationMs: z.number().describe('The time to fill.'),
        maxAds: z.int().describe('The most ads that the pod takes.'),
        minAdMs: z.number().optional().describe('The shortest ad that it takes.'),
        maxAdMs: z.number().optional().describe('The longest ad that it takes.'),
        toleranceMs: z
          .number()
          .optional()
          .describe("How far the pod or an ad may pass its limit. If absent, the channel's tolerance applies."),
        floorMicros: z.int().describe('The floor for one impression.'),
        floorMicrosPerSecond: z.number().optional().describe('The floor for each second of an ad.'),
        sequence: z.int().optional().describe("The break's number among the mid-rolls."),
        position: z
          .enum(['pre', 'mid', 'post'])
          .optional()
          .describe("The break's place in the content, if that is known."),
        separateAdvertisers: z
          .boolean()
          .optional()
          .describe('True if the pod takes at most one ad from an advertiser.'),
        separateCategories: z.boolean().optional().describe('True if the pod takes at most one ad in a category.'),
      })
      .describe('The pod that is offered to bidders.'),
    viewers: z.array(auctionViewer).describe('The viewers, each of whom gets an auction.'),
  })
  .describe('Decisioning asks the exchange to hold one auction for each of some viewers.');

const lengthRange = z.object({
  minSeconds: z.number().optional().describe('The shortest duration in the range.'),
  maxSeconds: z.number().optional().describe('The longest duration in the range.'),
});

const lengthRules = lengthRange.extend({
  exactSeconds: z.array(z.number()).optional().describe('The only durations that are allowed.'),
  floorMicros: z.int().optional().describe('The floor for a duration that no entry of `floors` covers.'),
  floorMicrosPerSecond: z.number().optional().describe('The floor for each second of the ad.'),
  floors: z
    .array(lengthRange.extend({ floorMicros: z.int().describe('The floor for an ad in the range.') }))
    .optional()
    .describe('The floors for ranges of duration.'),
});

const bid = z.object({
  bidderId: z.string().describe("The bidder's id."),
  creativeId: z.string().optional().describe("The bid's `crid`."),
  markup: z
    .string()
    .describe("The VAST from the bid's `adm` or `nurl`. Its `${AUCTION_PRICE}` is filled in once the pod is chosen."),
  macros: z
    .record(z.string(), z.union([z.string(), z.number()]).optional())
    .optional()
    .describe(
      'The values of the auction macros at the full price, by the name after `AUCTION_`. It is present if the markup, or what that wraps, may still hold any.',
    ),
  priceMicros: z.int().describe("The bid for one impression, in the channel's currency."),
  rankMicros: z.int().describe("The bid after the bidder's price adjustment. It ranks the bid, and is never billed."),
  floorMicros: z.int().describe('The floor that this bid had to meet, and the least it can clear at.'),
  clearing: z.enum(['first', 'second', 'fixed']).describe('How the bid is priced if it wins.'),
  exchangeRate: z.number().describe("The number of units of the bid's own currency in one unit of the channel's."),
  priority: z.int().optional().describe("The priority of the bid's deal."),
  dealId: z.string().optional().describe("The id of the bid's deal."),
  durationMs: z.number().optional().describe("The ad's duration, if the exchange knows it."),
  lengthRules: lengthRules
    .optional()
    .describe("The rules that the ad's real duration must meet. A wrapper hides that duration from the exchange."),
  advertisers: z.array(z.string()).describe('The advertiser domains that the bid names.'),
  categories: z.array(z.string()).describe('The categories that the bid names.'),
  position: z.enum(['any', 'first', 'last', 'firstOrLast']).describe('The positions in the pod that the ad may take.'),
  expiresMs: z.number().optional().describe('When the bid expires.'),
  receipt: z.string().optional().describe("The exchange's own record of the bid, if it has bid notices to send."),
});
export type AuctionBid = z.output<typeof bid>;

const auctionResult = z.object({
  sessionId: z.string().describe("The viewer's session."),
  bids: z.array(bid).describe('The valid bids.'),
  calls: z
    .array(
      z.object({
        bidderId: z.string().describe("The bidder's id."),
        outcome: z
          .enum(['ok', 'empty', 'timeout', 'error', 'backed_off'])
          .describe('How the request ended. With `backed_off`, it was not sent because the bidder has been failing.'),
        latencyMs: z.number().describe('How long the request took.'),
        detail: z.string().optional().describe('What went wrong.'),
      }),
    )
    .describe('The outcome of the request to each bidder.'),
  refused: z
    .array(
      z.object({
        bidderId: z.string().describe("The bidder's id."),
        creativeId: z.string().optional().describe("The bid's `crid`."),
        priceMicros: z.int().optional().describe('The bid for one impression.'),
        reason: z.string().describe('Why the bid was refused.'),
        expiresMs: z
          .number()
          .optional()
          .describe('When the bid expires, if it was refused because it would not last until the break.'),
      }),
    )
    .describe('The bids that were refused.'),
});
export type AuctionResult = z.output<typeof auctionResult>;

export const auctionCompleted = z
  .object({
    requestId: z.string().describe('The `requestId` of the `auction.requested`.'),
    results: z.array(auctionResult).describe('One result for each viewer.'),
  })
  .describe('The exchange has the bids for some or all of the viewers of one `auction.requested`.');

export const saleBooked = z
  .object({
    sales: z
      .array(
        slotFactsSchema.extend({
          saleId: z.string().describe("The sale's id."),
          network: z.string().describe('The code of the network that made the sale.'),
          channelId: z.int().optional().describe("The number of the channel that the supply partner's key is tied to."),
          currency: z.string().describe('The currency of both prices.'),
          priceMicros: z.int().describe("The network's cost, which is what the partner billed for the impression."),
          revenueMicros: z
            .int()
            .optional()
            .describe(
              'What the campaign or bidder pays the network for the impression. If absent, it equals `priceMicros`.',
            ),
          timeMs: z.number().describe('When the partner billed the impression.'),
        }),
      )
      .describe('The sales.'),
  })
  .describe('A supply partner billed impressions that the network bought from it. No sale is in two events.');
