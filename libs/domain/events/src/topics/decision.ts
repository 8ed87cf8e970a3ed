import { z } from 'zod';
import type { BreakKey } from '#domain/breaks';

export const breakKeySchema = z
  .string()
  .min(1)
  .max(80)
  .describe("A live break's number in decimal, or the key of a roll or an ad tag.") as z.ZodType<BreakKey, BreakKey>;

export const windowOpened = z
  .object({ channelId: z.int().describe("The channel's number."), breakId: z.int().describe("The break's number.") })
  .describe(
    "A break's prefetch window has opened. It can open before the channel's lead if the audience needs longer.",
  );

export const prefetchDue = z
  .object({
    channelId: z.int().describe("The channel's number."),
    breakId: z.int().describe("The break's number."),
    sessionIds: z.array(z.string()).describe('The sessions to decide for.'),
    viewersPerSecond: z
      .number()
      .describe(
        'The pace of prefetch. Viewers wait for a source whose rate cap can keep up with it, and not for other sources.',
      ),
    mayRetry: z.boolean().describe('True if these viewers get another turn when all demand fails.'),
    renews: z
      .boolean()
      .optional()
      .describe('True if these viewers have decisions whose ads are expiring, which are to be made again.'),
  })
  .describe('It is time to decide for one slice of the audience.');

export const sourceKindSchema = z.enum(['campaign', 'house', 'adServer', 'bidder', 'bumper']);
export type SourceKind = z.output<typeof sourceKindSchema>;

/** What is counted and billed when an ad is shown. */
export const slotFactsSchema = z.object({
  sourceKind: sourceKindSchema.describe('The kind of source that the ad came from.'),
  sourceId: z.string().describe('The id of the campaign, ad server or bidder.'),
  creativeId: z.string().describe("The creative's id at its source."),
  durationMs: z.number().describe("The ad's duration."),
  priceMicros: z.int().describe("The price of one impression, in the channel's currency."),
});
export type SlotFacts = z.output<typeof slotFactsSchema>;

export const unfilledReasonSchema = z.enum(['no_demand', 'demand_failed', 'rate_capped', 'did_not_fit', 'refused']);
export type UnfilledReason = z.output<typeof unfilledReasonSchema>;

const sourceCounts = z.object({
  sourceKind: sourceKindSchema.describe('The kind of source.'),
  sourceId: z.string().describe('The id of the campaign, ad server or bidder.'),
  outcomes: z
    .record(z.string(), z.int())
    .describe('The number of viewers with each outcome, such as `ok`, `empty`, `timeout`, `error` or `rate_capped`.'),
  requests: z.int().describe('The number of requests that were sent to the source.'),
  latencySumMs: z.number().describe("The sum of those requests' latencies."),
});
export type SourceCounts = z.output<typeof sourceCounts>;

const creativeMedia = slotFactsSchema.pick({ sourceKind: true, sourceId: true, creativeId: true }).extend({
  key: z.string().describe("Identifies the file. It is the same for every viewer's copy, however the URL is signed."),
  url: z.string().describe('One URL of the file.'),
  urlKey: z.string().optional().describe('Identifies this exact URL, without the signature parameters in its query.'),
  exactKey: z
    .string()
    .optional()
    .describe('Used in place of `urlKey` when that leaves out a parameter, such as `token`, that may choose the file.'),
  guessed: z.boolean().optional().describe('True if `key` leaves out a part of the URL that may choose the file.'),
});
export type CreativeMedia = z.output<typeof creativeMedia>;

const bidResult = z.object({
  sessionId: z.string().describe('The session that the bid was for.'),
  bidderId: z.string().describe("The bidder's id."),
  receipt: z.string().describe("The exchange's own record of the bid, which other services return unread."),
  result: z.string().describe('Either `won`, or the reason why the bid lost.'),
  priceMicros: z.int().optional().describe('The clearing price of a bid that won.'),
  slot: z.int().optional().describe("The ad's index in the stored decision, if it has one."),
});
export type BidResult = z.output<typeof bidResult>;

export const decisionMade = z
  .object({
    channelId: z.int().describe("The channel's number."),
    breakKey: breakKeySchema,
    currency: z.string().optional().describe("The channel's currency when the pods were decided."),
    timing: z
      .enum(['prefetched', 'justInTime'])
      .describe('Whether the pods were decided ahead of the break or when their viewers asked.'),
    startedMs: z.number().describe('When demand was asked.'),
    viewers: z
      .int()
      .describe(
        'The number of decisions that were stored. No decision is in two events, but `decisions.replaced` can withdraw one.',
      ),
    fullPods: z.int().describe("The number of pods that fill their time, within the pod's tolerance."),
    requestedMs: z.number().describe('The time that the pods were to fill.'),
    filledMs: z.number().describe('The time that they fill. A full pod counts as exactly its requested time.'),
    unfilledMs: z
      .partialRecord(unfilledReasonSchema, z.number())
      .describe('The rest of the requested time, by its cause.'),
    ads: z
      .array(
        slotFactsSchema
          .omit({ durationMs: true, priceMicros: true })
          .extend({ count: z.int().describe('The number of pods that hold the ad.') }),
      )
      .describe('The ads that the pods hold.'),
    sources: z.array(sourceCounts).describe('How each source responded.'),
    media: z.array(creativeMedia).optional().describe('The distinct media files of pods that may be played as HLS.'),
    podServing: z.boolean().optional().describe('True if some of the viewers are pod-serving streams.'),
    bids: z
      .array(bidResult)
      .describe('The result of each bid that has bid notices to send, except for those kept as spares.'),
  })
  .describe('A batch of decisions for one break was stored.');

export const podsFixed = z
  .object({
    pods: z
      .array(
        z.object({
          channelId: z.int().describe("The channel's number."),
          breakKey: breakKeySchema,
          decidedMs: z.number().describe('When the pod was decided.'),
          bids: z.array(bidResult).describe('The winning bids that were left out, and the results of the spares.'),
        }),
      )
      .describe('The given pods that have such results.'),
  })
  .describe(
    'Viewers were given pods that left out a winning bid, or that had spare bids. The first result for a slot is final.',
  );

export const viewerErased = z
  .object({
    channelId: z.int().describe("The channel's number."),
    sessionId: z.string().describe('The session to erase.'),
  })
  .describe("A viewer's data is to be erased by every service that holds any.");
