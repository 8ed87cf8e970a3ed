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
  z.strictObject({ impressions: z.int().min(1).max(1_000), per: durationSchema('1s', '90d').default('24h') }),
);

const creativesSchema = listOf(creativeSchema, 20, 1)
  .overwrite((creatives) =>
    Array.isArray(creatives) ? creatives.map((each, index) => ({ id: String(index + 1), ...each })) : creatives,
  )
  .refine((creatives) => new Set(creatives.map(({ id }) => id)).size === creatives.length, 'must have distinct ids');

const keywordSchema = <const Words extends readonly string[]>(words: Words) =>
  z.string().trim().toLowerCase().pipe(z.enum(words));

export const campaignSettingsSchema = z
  .strictObject({
    displayName: labelSchema(200).optional(),
    kind: keywordSchema(['direct', 'house'])
      .default('direct')
      .describe('House ads rank below all else, and ignore floors.'),
    paused: z.boolean().default(false),
    cpm: cpmSchema.default(0),
    currency: currencySchema.optional().describe("By default each channel's own. Another needs a rate."),
    priority: z.int().min(-100).max(100).default(0).describe('Higher goes first, whatever the price.'),
    podPosition: keywordSchema(['first', 'last']).optional().describe('The only place in a pod that its ad may take.'),
    advertiser: labelSchema(200).optional(),
    advertiserDomain: labelSchema(253).toLowerCase().optional(),
    categories: listOf(labelSchema(100), 32).default([]).describe('IAB content categories, such as IAB2.'),
    dealIds: listOf(labelSchema(256), 32).optional().describe("Supply partners' deals on which it bids, when offered."),
    startTime: timeSchema.optional(),
    endTime: timeSchema.optional(),
    impressionGoal: z.int().min(1).max(1e12).optional(),
    pacing: keywordSchema(['even', 'asap'])
      .default('even')
      .describe('Even pacing needs an impressionGoal and an endTime.'),
    frequencyCaps: listOf(frequencyCapSchema, 4).default([]),
    targeting: targetingSchema.prefault({}),
    creatives: creativesSchema,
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

/** The input with the other names that people give to a campaign's fields replaced by ours. */
export const respellCampaign = (input: unknown): unknown => resolveAliases(input, ALIASES);

export interface Campaign {
  /** Never used again, unlike `id` after a delete. */
  key: number;
  network: string;
  id: string;
  revision: number;
  createdMs: number;
  settings: CampaignSettings;
  /** Impressions that have been counted. */
  delivered: number;
  /** Ads in decided pods that have not yet been shown or released. */
  reserved: number;
}

/** Whether the campaign may be put in a pod only once the database has agreed. */
export const needsReservation = ({ settings }: Campaign): boolean =>
  settings.impressionGoal !== undefined || settings.frequencyCaps.length > 0;
