import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { httpUrlSchema } from './fields';

const bumper = z.strictObject({
  url: httpUrlSchema.describe("The URL of the clip's media file."),
  type: z.string().trim().toLowerCase().max(100).default('video/mp4').describe("The file's MIME type."),
  duration: durationSchema('100ms', '60s').describe(
    "The clip's duration, which counts toward the length of the break.",
  ),
  width: z.int().positive().default(1920).describe("The clip's width in pixels."),
  height: z.int().positive().default(1080).describe("The clip's height in pixels."),
});

export const podRulesSchema = z.strictObject({
  maxAds: z.int().min(1).max(40).default(12).describe('The most ads in a pod. Bumpers do not count.'),
  minAdDuration: durationSchema('0s', '1h').optional().describe('The shortest ad that is accepted.'),
  maxAdDuration: durationSchema('1s', '1h').optional().describe('The longest ad that is accepted.'),
  tolerance: durationSchema('0s', '5s').default('0.5s').describe('How far a pod may run over or under the break.'),
  floorCpm: cpmSchema.optional().describe("The floor under these rules, which replaces the channel's `floorCpm`."),
  floorCpmPerSecond: cpmSchema
    .optional()
    .describe('A floor for each second of an ad, so that a longer ad must pay more.'),
  separateCategories: z.boolean().default(true).describe('If true, no two ads in a pod share a category.'),
  separateAdvertisers: z.boolean().default(true).describe('If true, no two ads in a pod share an advertiser.'),
  openingBumper: bumper.optional().describe('A clip that plays before the ads.'),
  closingBumper: bumper
    .optional()
    .describe('A clip that plays after the ads. It has the same fields as `openingBumper`.'),
});
export type PodSettings = z.output<typeof podRulesSchema>;
