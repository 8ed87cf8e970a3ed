import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { httpUrlSchema } from './fields';

const bumper = z.strictObject({
  url: httpUrlSchema,
  type: z.string().trim().toLowerCase().max(100).default('video/mp4'),
  duration: durationSchema('100ms', '60s'),
  width: z.int().positive().default(1920),
  height: z.int().positive().default(1080),
});

export const podRulesSchema = z.strictObject({
  maxAds: z.int().min(1).max(40).default(12),
  minAdDuration: durationSchema('0s', '1h').optional(),
  maxAdDuration: durationSchema('1s', '1h').optional(),
  tolerance: durationSchema('0s', '5s').default('0.5s').describe('How far a pod may run over or under the break.'),
  floorCpm: cpmSchema.optional().describe("Replaces the channel's floor."),
  floorCpmPerSecond: cpmSchema.optional().describe("A floor that grows with an ad's length."),
  separateCategories: z.boolean().default(true).describe('No two ads in a pod share a category.'),
  separateAdvertisers: z.boolean().default(true).describe('No two ads in a pod share an advertiser.'),
  openingBumper: bumper.optional().describe('A clip that plays before the ads.'),
  closingBumper: bumper.optional().describe('A clip that plays after them.'),
});
export type PodRules = z.output<typeof podRulesSchema>;
