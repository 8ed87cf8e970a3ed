import { z } from 'zod';
import { cpmSchema, currencySchema, durationSchema } from '#basics/units';
import { type Creative, creativeSchema } from './creative';
import { labelSchema, listOf, resolveAliases } from './lenient-input';
import { targetingSchema } from './targeting';

const timeSchema = z
  .string()
  .trim()
  .toUpperCase()
  .overwrite((text) => text.replace(' ', 'T'))
  .pipe(z.iso.datetime({ offset: true, error: 'must be a time with its zone, such as 2030-06-01T18:00:00Z' }));

const frequencyCapSchema = z.preprocess(
  (input) => resolveAliases(input, { count: 'impressions', max: 'impressions', period: 'per', window: 'per' }),
  z.strictObject({
    impressions: z.int().min(1).max(1_000).describe('The most ads that one viewer may get within the period.'),
    per: durationSchema('1s', '90d').default('24h').describe('The length of the period, which is a sliding window.'),
  }),
);

const creativesSchema = listOf(creativeSchema, 20, 1)
  .overwrite((creatives) =>
    Array.isArray(creatives) ? creatives.map((each, index) => ({ id: String(index + 1), ...each })) : creatives,
  )
  .refine((creatives) => new Set(creatives.map(({ id }) => id)).size === creatives.length, 'must have distinct ids');

/** Returns the schema of one of some words, in any letter case. */
const keywordSchema = <const Words extends readonly string[]>(words: Words) =>
  z.string().trim().toLowerCase().pipe(z.enum(words));

/** What an operator sets on a campaign. It reads both the API's input and the stored settings. */
export const campaignSettingsSchema = z
  .strictObject({
    displayName: labelSchema(200)
      .optional()
      .describe('A name for people to read. It is also the default title of the ads.'),
    kind: keywordSchema(['direct', 'house'])
      .default('direct')
      .describe("The kind of campaign. A house campaign's ads rank below all others, and ignore floors."),
    paused: z.boolean().default(false).describe('A paused campaign does not compete for any pod or bid.'),
    cpm: cpmSchema.default(0).describe('The price of a thousand impressions.'),
    currency: currencySchema
      .optional()
      .describe("The currency of cpm. By default it is each channel's own, and any other needs an exchange rate."),
    priority: z
      .int()
      .min(-100)
      .max(100)
      .default(0)
      .describe('An ad with a higher priority is chosen first, whatever its price.'),
    podPosition: keywordSchema(['first', 'last'])
      .optional()
      .describe("The only position in a pod that the campaign's ad may take."),
    advertiser: labelSchema(200)
      .optional()
      .describe("The advertiser's name, which is used for competitive separation."),
    advertiserDomain: labelSchema(253)
      .toLowerCase()
      .optional()
      .describe("The advertiser's domain, which is used for competitive separation."),
    categories: listOf(labelSchema(100), 32).default([]).describe("The ads' IAB content categories, such as IAB2."),
    dealIds: listOf(labelSchema(256), 32)
      .optional()
      .describe("The supply partners' deals on which the campaign bids when a request offers them."),
    startTime: timeSchema
      .optional()
      .describe('The start of the flight. It is compared with the time that a break airs.'),
    endTime: timeSchema.optional().describe('The end of the flight, which is not included.'),
    impressionGoal: z
      .int()
      .min(1)
      .max(1e12)
      .optional()
      .describe('The number of impressions at which the campaign stops.'),
    pacing: keywordSchema(['even', 'asap'])
      .default('even')
      .describe(
        'How fast the goal is spent. Even pacing spreads it over the flight, and needs an impressionGoal and an endTime.',
      ),
    frequencyCaps: listOf(frequencyCapSchema, 4)
      .default([])
      .describe("Limits on how often one viewer gets the campaign's ads."),
    targeting: targetingSchema.prefault({}).describe('The channels and viewers for which the campaign runs.'),
    creatives: creativesSchema.describe("The campaign's ads."),
  })
  .refine(({ startTime = '', endTime = '' }) => !(Date.parse(endTime) <= Date.parse(startTime)), {
    path: ['endTime'],
    error: 'must be after startTime',
  });
export type CampaignSettings = Omit<z.output<typeof campaignSettingsSchema>, 'creatives'> & { creatives: Creative[] };

const ALIASES = {
  name: 'displayName',
  type: 'kind',
  goal: 'impressionGoal',
  frequencyCap: 'frequencyCaps',
  creative: 'creatives',
};

/** Returns the input with the aliases of a campaign's top-level fields replaced by their own names. */
export const resolveCampaignAliases = (input: unknown): unknown => resolveAliases(input, ALIASES);

/** A stored campaign, with its spend so far. */
export interface Campaign {
  /** The id of the campaign's row. It is never used again, whereas `id` can be after a delete. */
  key: number;
  network: string;
  /** The campaign's name in the API, which is unique in its network. */
  id: string;
  revision: number;
  createdMs: number;
  settings: CampaignSettings;
  /** The impressions that have been counted. */
  delivered: number;
  /** The ads in decided pods that have not yet been shown or released. */
  reserved: number;
}

/** Whether the campaign has a goal or a frequency cap, so that its ad needs a reservation before it goes in a pod. */
export const needsReservation = ({ settings }: Campaign): boolean =>
  settings.impressionGoal !== undefined || settings.frequencyCaps.length > 0;
