import { z } from 'zod';
import type { BreakKey } from '#domain/breaks';

/** Names the break that a decision is for: a live break's `breakId` in decimal, or the key of a roll or an ad tag. */
export const breakKeySchema = z.string().min(1).max(80) as z.ZodType<BreakKey, BreakKey>;

export const windowOpened = z
  .object({ channelId: z.int(), breakId: z.int() })
  .describe("Prefetch for a break has begun, perhaps before the channel's lead because the audience needs longer.");

export const prefetchDue = z
  .object({
    channelId: z.int(),
    breakId: z.int(),
    sessionIds: z.array(z.string()),
    viewersPerSecond: z.number().describe('The pace. Viewers wait for a source that can bear it, and not for others.'),
    mayRetry: z.boolean().describe('These viewers get another turn, should all demand fail.'),
    renews: z.boolean().optional().describe('These viewers have decisions whose ads are expiring, to be made again.'),
  })
  .describe('It is time to decide for one slice of the audience.');

export const sourceKindSchema = z.enum(['campaign', 'house', 'adServer', 'bidder', 'bumper']);
export type SourceKind = z.output<typeof sourceKindSchema>;

/** What is counted and billed when an ad is shown. */
export const slotFactsSchema = z.object({
  sourceKind: sourceKindSchema,
  sourceId: z.string().describe('The id of the campaign, ad server or bidder.'),
  creativeId: z.string(),
  durationMs: z.number(),
  priceMicros: z.int().describe("For one impression, in the channel's currency."),
});
export type SlotFacts = z.output<typeof slotFactsSchema>;

export const unfilledReasonSchema = z.enum(['no_demand', 'demand_failed', 'rate_capped', 'did_not_fit', 'refused']);
export type UnfilledReason = z.output<typeof unfilledReasonSchema>;

const sourceCounts = z.object({
  sourceKind: sourceKindSchema,
  sourceId: z.string(),
  outcomes: z.record(z.string(), z.int()).describe('Viewers by outcome: ok, empty, timeout, error, rate_capped, ...'),
  requests: z.int().describe('Calls that were really made.'),
  latencySumMs: z.number(),
});
export type SourceCounts = z.output<typeof sourceCounts>;

const creativeMedia = slotFactsSchema.pick({ sourceKind: true, sourceId: true, creativeId: true }).extend({
  key: z.string().describe("The same for every viewer's copy of one file, however its URL is signed."),
  url: z.string(),
  urlKey: z.string().optional().describe('The key of this very URL, less the signature parameters in its query.'),
  exactKey: z
    .string()
    .optional()
    .describe('Stands in for `urlKey` where that leaves out a parameter, such as `token`, that may choose the file.'),
  guessed: z.boolean().optional().describe('`key` leaves out a part of the URL that may choose the file.'),
});
export type CreativeMedia = z.output<typeof creativeMedia>;

const bidResult = z.object({
  sessionId: z.string(),
  bidderId: z.string(),
  receipt: z.string().describe("The exchange's own record of the bid, handed back unread."),
  result: z.string().describe('won, or why it lost.'),
  priceMicros: z.int().optional().describe('The clearing price, for a bid that won.'),
  slot: z.int().optional(),
});
export type BidResult = z.output<typeof bidResult>;

export const decisionMade = z
  .object({
    channelId: z.int(),
    breakKey: breakKeySchema,
    currency: z.string().optional().describe("The channel's, at the time."),
    timing: z.enum(['prefetched', 'justInTime']),
    startedMs: z.number().describe('When demand was asked.'),
    viewers: z.int().describe('Decisions that were stored. No decision is in two events, but see decisions.replaced.'),
    fullPods: z.int(),
    requestedMs: z.number(),
    filledMs: z.number(),
    unfilledMs: z.partialRecord(unfilledReasonSchema, z.number()),
    ads: z.array(slotFactsSchema.omit({ durationMs: true, priceMicros: true }).extend({ count: z.int() })),
    sources: z.array(sourceCounts),
    media: z.array(creativeMedia).optional().describe('The distinct files of pods that may be played as HLS.'),
    podServing: z.boolean().optional().describe('Some of the viewers are pod-serving streams.'),
    bids: z
      .array(bidResult)
      .describe('What became of each bid that has notices to send, unless it stands by as a spare.'),
  })
  .describe('A batch of decisions for one break was stored.');

export const podsFixed = z
  .object({
    pods: z.array(
      z.object({ channelId: z.int(), breakKey: breakKeySchema, decidedMs: z.number(), bids: z.array(bidResult) }),
    ),
  })
  .describe('Viewers were given pods that dropped a winning bid, or had spare bids. The first word on a slot stands.');

export const viewerErased = z
  .object({ channelId: z.int(), sessionId: z.string() })
  .describe("A viewer's data is to be erased by every service that holds any.");
