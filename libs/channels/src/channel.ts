import { z } from 'zod';
import { cpmSchema, currencySchema, durationSchema, toMs } from '#units';
import { auctionSchema } from './auction';
import { cueSettingsSchema, originSchema } from './cues';
import { deliverySchema } from './delivery';
import { adServerSchema, bidderSchema } from './demand';
import { nameSchema } from './fields';
import { inventorySchema } from './inventory';
import { podRulesSchema } from './pod-rules';
import { lateJoinPolicySchema, scheduleSchema, twitterSchema } from './schedule';

const MAX_SOURCES = 32;
const MAX_POD_TEMPLATES = 32;

export const sourceList = <Source extends z.ZodType<{ id: string }>>(source: Source) =>
  z
    .array(source)
    .max(MAX_SOURCES)
    .refine((sources) => new Set(sources.map(({ id }) => id)).size === sources.length, 'must have distinct ids')
    .default([]);

const prefetch = z
  .strictObject({
    lead: durationSchema('1s', '1h').default('60s').describe('How long before a break its prefetch begins, at least.'),
    margin: durationSchema('0s', '10m').default('2s').describe('How long before a break its prefetch ends.'),
  })
  .refine(({ lead, margin }) => !(toMs(margin) >= toMs(lead)), { path: ['margin'], error: 'must be less than lead' });

export const channelSettingsSchema = z.strictObject({
  displayName: z.string().trim().max(200).optional(),
  simulated: z.boolean().default(false).describe('Marks a channel whose audience and demand are not real.'),
  customAssetKey: nameSchema.optional().describe('A second name, for pod serving and the customAssets paths.'),
  hmacKey: z.string().min(1).max(512).optional().describe('Signs auth-token values. Used as text. Secret.'),
  requireSessionToken: z.boolean().default(false).describe('Sessions and ad tags need an auth-token.'),
  currency: currencySchema.default('USD').describe('ISO 4217. Of every price in these settings and in reports.'),
  floorCpm: cpmSchema.default(0).describe('The least that an ad may be worth.'),
  prefetch: prefetch.prefault({}),
  justInTimeDeadline: durationSchema('100ms', '10s')
    .default('2s')
    .describe('The longest that a viewer waits for demand.'),
  sessionIdleTimeout: durationSchema('1s', '48h')
    .default('90m')
    .describe('A session that has asked for nothing for this long is left out of prefetch.'),
  lateJoinPolicy: lateJoinPolicySchema
    .default('play_remaining')
    .describe('Whether a viewer who joins during a break gets the rest of its pod.'),
  adServers: sourceList(adServerSchema).describe('Asked for VAST.'),
  bidders: sourceList(bidderSchema).describe('Asked by OpenRTB.'),
  auction: auctionSchema.prefault({}),
  inventory: inventorySchema.prefault({}).describe('How the channel is described to bidders.'),
  pod: podRulesSchema.prefault({}).describe('The rules for filling a break.'),
  podTemplates: z
    .record(nameSchema, podRulesSchema)
    .refine((templates) => Object.keys(templates).length <= MAX_POD_TEMPLATES, `may hold at most ${MAX_POD_TEMPLATES}`)
    .default({})
    .describe('Other rules for filling a break, which a notice or a request chooses by name.'),
  schedule: scheduleSchema.optional().describe('Pre-, mid- and post-rolls.'),
  twitter: twitterSchema.optional().describe('For VMAP in the form of Twitter Amplify.'),
  origin: originSchema.prefault({}),
  cues: cueSettingsSchema.prefault({}),
  delivery: deliverySchema.prefault({}),
});
export type ChannelSettings = z.output<typeof channelSettingsSchema>;

export interface Channel {
  /** Never used again, unlike the asset key after a delete. */
  id: number;
  network: string;
  assetKey: string;
  revision: number;
  settings: ChannelSettings;
}
