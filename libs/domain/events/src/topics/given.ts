import { z } from 'zod';
import { breakKeySchema, slotFactsSchema } from './decision';

/** Why an ad that had been decided for a viewer was not given to them. */
export const leftOutReasonSchema = z.enum([
  'not_ready',
  'no_media',
  'expired',
  'did_not_fit',
  'media_failed',
  'called_off',
  'campaign_stopped',
  'flight',
  'targeting',
  'goal_reached',
  'reservation_lapsed',
  'creative_removed',
  'source_removed',
  'blocked',
  'pod_rules',
  'not_in_vast',
  'cut_short',
]);
export type LeftOutReason = z.output<typeof leftOutReasonSchema>;

const fill = z.object({
  viewers: z.int().describe('The number of pods.'),
  fullPods: z.int().describe("The number of pods that fill their time, within the pod's tolerance."),
  requestedMs: z.number().describe('The time that the pods were to fill.'),
  filledMs: z.number().describe('The time that they fill. A full pod counts as exactly its requested time.'),
  unfilledMs: z.record(z.string(), z.number()).describe('The rest of the requested time, by its cause.'),
});
export type Fill = z.output<typeof fill>;

const adCounts = z.array(
  slotFactsSchema
    .omit({ durationMs: true, priceMicros: true })
    .extend({ count: z.int().describe('The number of pods that hold the ad.') }),
);
export type AdCounts = z.output<typeof adCounts>;

const scope = {
  channelId: z.int().describe("The channel's number."),
  breakKey: breakKeySchema.describe('The break, roll or ad tag.'),
  currency: z.string().describe("The channel's currency when the pods were decided."),
  decidedMs: z.number().describe('The start of the minute in which the pods were decided, in Unix milliseconds.'),
};

const givenTotals = z.object({
  ...scope,
  given: fill
    .extend({
      adMs: z.number().describe('The length of the ads and bumpers that the pods hold.'),
      slateMs: z.number().describe('The length of the slate that they hold.'),
      contentMs: z.number().describe('The requested time that was left to the programme.'),
      leftOut: z.record(z.string(), z.int()).describe('The number of decided ads that were not given, by reason.'),
    })
    .describe('What the viewers were given.'),
  decided: fill.describe('What had been decided for the same viewers.'),
  ads: adCounts.describe('The ads that were given.'),
});
export type GivenTotals = z.output<typeof givenTotals>;

export const podsGiven = z
  .object({
    totals: z.array(givenTotals).describe('The totals for each break and each minute in which pods were decided.'),
  })
  .describe(
    'Viewers were given pods for the first time, in any format. A stitched pod that is then cut short is in a second event, as negative amounts.',
  );

const replacedTotals = z.object({
  ...scope,
  decided: fill.describe('What the old decisions had been counted as.'),
  ads: adCounts.describe('The ads that the old decisions held.'),
});
export type ReplacedTotals = z.output<typeof replacedTotals>;

export const decisionsReplaced = z
  .object({
    breakKey: breakKeySchema.describe('The break that is late.'),
    sessionIds: z.array(z.string()).describe('The viewers whose decisions were replaced.'),
    totals: z.array(replacedTotals).describe('The amounts to subtract from the totals of `decision.made`.'),
  })
  .describe('Prefetched decisions whose ads were expiring were made again. The new ones are in a decision.made.');
