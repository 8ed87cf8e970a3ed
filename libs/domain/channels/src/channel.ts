import { z } from 'zod';
import { cpmSchema, currencySchema, durationSchema, toMs } from '#basics/units';
import { auctionSchema } from './auction';
import { cueSettingsSchema, originSchema } from './cues';
import { deliverySchema } from './delivery';
import { adServerSchema, bidderSchema, consentSchema } from './demand';
import { nameSchema } from './fields';
import { inventorySchema } from './inventory';
import { podRulesSchema } from './pod-rules';
import { lateJoinPolicySchema, scheduleSchema, twitterSchema } from './schedule';

const MAX_SOURCES = 32;
const MAX_POD_TEMPLATES = 32;
const MAX_TRUSTED_CALLERS = 256;

const addressRange = z
  .string()
  .trim()
  .max(64)
  .pipe(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'must be an IP address or a CIDR range'));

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
    maxRenewals: z
      .int()
      .min(0)
      .max(100)
      .default(10)
      .describe('How often demand may be asked again for one viewer, when a break is late and ads in the pod expire.'),
  })
  .refine(({ lead, margin }) => !(toMs(margin) >= toMs(lead)), { path: ['margin'], error: 'must be less than lead' });

export const channelSettingsSchema = z.strictObject({
  displayName: z.string().trim().max(200).optional(),
  simulated: z.boolean().default(false).describe('Marks a channel whose audience and demand are not real.'),
  customAssetKey: nameSchema.optional().describe('A second name, for pod serving and the customAssets paths.'),
  hmacKey: z.string().min(1).max(512).optional().describe('Signs auth-token values. Used as text. Secret.'),
  requireSessionToken: z.boolean().default(false).describe('Sessions and ad tags need an auth-token.'),
  sessionTokenScope: z
    .enum(['channel', 'viewer'])
    .default('channel')
    .describe(
      'With viewer, sessions and ad tags need an auth-token that names a viewer, and each token opens one session.',
    ),
  trustedCallers: z
    .array(addressRange)
    .max(MAX_TRUSTED_CALLERS)
    .optional()
    .describe(
      "Addresses and CIDR ranges of servers that call for viewers. They have no limit on new sessions. Once it is set, only they may state a viewer's ip.",
    ),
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
  consent: consentSchema.optional().describe('Who the recipients of personal data are, for TCF consent.'),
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
