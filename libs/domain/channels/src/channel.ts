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
    lead: durationSchema('1s', '1h').default('60s').describe('Prefetch begins at least this long before a break.'),
    margin: durationSchema('0s', '10m').default('2s').describe('Prefetch is paced to end this long before a break.'),
    maxRenewals: z
      .int()
      .min(0)
      .max(100)
      .default(10)
      .describe("How many times one viewer's pod may be decided again when a break is late and the pod's ads expire."),
  })
  .refine(({ lead, margin }) => !(toMs(margin) >= toMs(lead)), { path: ['margin'], error: 'must be less than lead' });

export const channelSettingsSchema = z.strictObject({
  displayName: z.string().trim().max(200).optional().describe("The channel's name as the console shows it."),
  simulated: z
    .boolean()
    .default(false)
    .describe("Marks a channel whose audience and demand are simulated, such as the demo's."),
  customAssetKey: nameSchema
    .optional()
    .describe('A second name for the channel, used by pod serving and the `customAssets` paths.'),
  hmacKey: z
    .string()
    .min(1)
    .max(512)
    .optional()
    .describe('The secret that signs `auth-token` values. It is used as text, and is never returned.'),
  requireSessionToken: z
    .boolean()
    .default(false)
    .describe('If true, opening a session or requesting an ad tag needs an `auth-token`.'),
  sessionTokenScope: z
    .enum(['channel', 'viewer'])
    .default('channel')
    .describe(
      'With `viewer`, sessions and ad tags need an `auth-token` that names a viewer, and each token opens one session.',
    ),
  trustedCallers: z
    .array(addressRange)
    .max(MAX_TRUSTED_CALLERS)
    .optional()
    .describe(
      "The addresses and CIDR ranges of servers that call on behalf of viewers. They have no limit on new sessions. Once this is set, only they may state a viewer's `ip`.",
    ),
  currency: currencySchema
    .default('USD')
    .describe('The ISO 4217 currency of every price in these settings and in reports.'),
  floorCpm: cpmSchema.default(0).describe('The lowest CPM at which an ad may enter a pod.'),
  prefetch: prefetch.prefault({}).describe('When pods are decided ahead of a break.'),
  justInTimeDeadline: durationSchema('100ms', '10s')
    .default('2s')
    .describe('How long a viewer with no prefetched decision waits for demand.'),
  sessionIdleTimeout: durationSchema('1s', '48h')
    .default('90m')
    .describe('A session that has made no request for this long is left out of prefetch.'),
  lateJoinPolicy: lateJoinPolicySchema
    .default('play_remaining')
    .describe('Whether a viewer who joins during a break gets ads for the rest of it, or goes to the content.'),
  adServers: sourceList(adServerSchema).describe('The ad servers that are asked for VAST for each viewer.'),
  bidders: sourceList(bidderSchema).describe('The bidders that are sent an OpenRTB request for each viewer.'),
  consent: consentSchema
    .optional()
    .describe('Identifies the recipients of personal data, so that TCF consent can be checked for each.'),
  auction: auctionSchema.prefault({}).describe('Pricing, blocks and deals.'),
  inventory: inventorySchema.prefault({}).describe('How the channel is described to bidders.'),
  pod: podRulesSchema.prefault({}).describe('The rules for filling a break with ads.'),
  podTemplates: z
    .record(nameSchema, podRulesSchema)
    .refine((templates) => Object.keys(templates).length <= MAX_POD_TEMPLATES, `may hold at most ${MAX_POD_TEMPLATES}`)
    .default({})
    .describe(
      'Named alternatives to `pod`, each with the same fields. An announcement or a request chooses one by name.',
    ),
  schedule: scheduleSchema.optional().describe('The pre-rolls, mid-rolls and post-rolls that a VMAP lists.'),
  twitter: twitterSchema.optional().describe("Values for VMAP in Twitter Amplify's format."),
  origin: originSchema.prefault({}).describe("Where the channel's content comes from."),
  cues: cueSettingsSchema.prefault({}).describe('How SCTE-35 cues and manifest markers are read.'),
  delivery: deliverySchema.prefault({}).describe('How ads are delivered as HLS.'),
});
export type ChannelSettings = z.output<typeof channelSettingsSchema>;

/** One stream of a network, with its own breaks, viewers and demand. */
export interface Channel {
  /** The id is never used again, whereas the asset key can be after a delete. */
  id: number;
  network: string;
  assetKey: string;
  /** The revision rises each time the settings are replaced. */
  revision: number;
  settings: ChannelSettings;
}
