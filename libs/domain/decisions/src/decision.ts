import { z } from 'zod';
import type { BreakKey } from '#domain/breaks';
import { slotFactsSchema, unfilledReasonSchema } from '#domain/events';

/** A viewer has at most one decision for each break. */
export interface DecisionKey {
  sessionId: string;
  breakKey: BreakKey;
}

export const decisionKeyText = ({ sessionId, breakKey }: DecisionKey): string => `${sessionId}/${breakKey}`;

const labels = z.array(z.string()).readonly().optional();

const slotRulesSchema = z.object({
  priority: z.int().optional().describe('An ad with a higher priority wins, whatever the prices.'),
  creativeKey: z.string().optional().describe('Ads with the same key never share a pod.'),
  advertisers: labels.describe("The advertiser's names and domains."),
  categories: labels.describe("The ad's categories."),
  slot: z.enum(['any', 'first', 'last', 'first-or-last']).optional().describe('The positions that the ad may take.'),
  exclusiveGroup: z.string().optional().describe('A pod holds at most one ad of this group.'),
  bundle: z.string().optional().describe('Ads with the same value play together or not at all.'),
  floorExempt: z.boolean().optional().describe('True if floors do not apply, as for a house ad.'),
});

const slotSchema = slotFactsSchema.extend({
  templateId: z.string().describe("The id of the ad's template."),
  receipt: z.string().optional().describe("For a bid, the exchange's own record of it."),
  expiresMs: z
    .number()
    .optional()
    .describe("The time after which the ad may not start, from a bid's `exp` or the VAST's `Expires`."),
  vendorId: z.int().optional().describe("The source's id in the IAB Global Vendor List."),
  campaignRevision: z.int().optional().describe("For a campaign's ad, the revision of the campaign that was judged."),
  rules: slotRulesSchema.describe('What the pod rules need to know about the ad if the pod has to be refitted.'),
});

/** One ad in a decision. Its index among the decision's slots is the `slot` of its beacons. */
export type Slot = z.output<typeof slotSchema>;

/** The `pod` column of a stored decision. Release 0.1.0 wrote none of the fields from `channelRevision` on. */
export const decidedPodSchema = z.object({
  timing: z.enum(['prefetched', 'justInTime']).describe('Whether it was decided ahead or when the viewer asked.'),
  reporting: z
    .enum(['client', 'server'])
    .describe("Whether the player (`client`) or Breakwater (`server`) calls the advertisers' trackers."),
  breakMs: z.number().describe("The break's duration as it was known at the decision."),
  targetMs: z.number().describe('The time to fill. It is less than `breakMs` for a viewer who joined mid-break.'),
  slots: z.array(slotSchema).describe('The pod in playing order, bumpers included, followed by the spares.'),
  podLength: z.int().describe('The number of slots that are in the pod. The rest are spares.'),
  podTemplate: z.string().optional().describe('The name of the pod template whose rules applied.'),
  currency: z.string().describe("The currency of the slots' prices, which is the channel's at the decision."),
  channelRevision: z.int().optional().describe('The revision of the channel under which it was decided.'),
  unfilledReason: unfilledReasonSchema.optional().describe('Why the pod is not full.'),
  awaitsRenewal: z
    .literal(true)
    .optional()
    .describe('Set if an ad that might have won would not have lasted until the break, so demand is asked again.'),
  heldUntilMs: z
    .number()
    .optional()
    .describe('For a live pod that was requested long before its break, when its reservations end.'),
  position: z.enum(['pre', 'post']).optional().describe('Set for a pre-roll or a post-roll.'),
  mayPlayHls: z.literal(true).optional().describe('Set if the viewer could request the pod as HLS.'),
});
export type DecidedPod = z.output<typeof decidedPodSchema>;

/** The `ad_values` column of a stored decision. */
export const adValuesSchema = z
  .array(z.array(z.string()))
  .describe("For each slot, the viewer's own strings, which fill the placeholders of its template.");

/** The pod that was chosen for one viewer in one break. */
export interface Decision extends DecisionKey, DecidedPod {
  decidedMs: number;
  values: z.output<typeof adValuesSchema>;
}

// These run for every viewer in a rush, so they trust the column. The tests hold stored rows to the schemas.
export const readDecidedPod = (column: string): DecidedPod => JSON.parse(column) as DecidedPod;
export const readAdValues = (column: string): Decision['values'] => JSON.parse(column) as Decision['values'];
