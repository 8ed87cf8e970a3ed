import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { parseTimeOffset } from '#formats/vast';
import { innerXml, parseXml, XmlError } from '#formats/xml';
import { httpUrlSchema, nameSchema } from './fields';

export const MAX_SCHEDULED_BREAKS = 100;
/** It has to fit in a break key, with a prefix and the number of a repeat. */
export const ROLL_ID = /^[\w.~-]{1,64}$/;

export const lateJoinPolicySchema = z.enum(['play_remaining', 'skip_to_content']);

/** Read and written again, so that nothing in it can end the elements around it. Nothing if it is not XML. */
function rewritten(xml: string): string | undefined {
  try {
    return innerXml(parseXml(`<Extension>${xml}</Extension>`));
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

const xmlSchema = z
  .string()
  .refine((xml) => (rewritten(xml)?.length ?? Infinity) <= 8_192, 'must be well-formed XML of at most 8192 characters')
  .overwrite((xml) => rewritten(xml) ?? xml);

const extensions = z
  .array(
    z.strictObject({
      type: z.string().trim().max(200).optional(),
      xml: xmlSchema,
    }),
  )
  .max(16);

const urls = z.union([httpUrlSchema, z.array(httpUrlSchema).max(8)], 'must be an http or https URL, or up to 8');

const scheduledBreak = z
  .strictObject({
    id: z
      .string()
      .trim()
      .regex(ROLL_ID, 'must be 1 to 64 letters, digits, hyphens, underscores, dots or tildes')
      .optional()
      .describe('By default break-1, break-2 and so on.'),
    timeOffset: z
      .string()
      .trim()
      .max(40)
      .refine((text) => parseTimeOffset(text), 'must be start, end, HH:MM:SS.mmm, a percentage or #n')
      .optional(),
    startTimeMs: z
      .int()
      .min(0)
      .max(2 ** 31)
      .optional()
      .describe('In place of timeOffset.'),
    duration: durationSchema('1s', '1h').optional().describe("By default the schedule's breakDuration."),
    durationMs: z.int().min(1_000).max(3_600_000).optional().describe('In place of duration.'),
    repeatAfter: durationSchema('10s', '24h').optional(),
    breakTypes: z
      .array(z.enum(['linear', 'nonlinear', 'display']))
      .min(1)
      .max(3)
      .optional(),
    podTemplate: nameSchema.optional(),
    vastTagUrl: httpUrlSchema.optional().describe("Competes with the channel's sources for this break."),
    cpm: cpmSchema.optional().describe("By default the schedule's cpm."),
    tracking: z.partialRecord(z.enum(['breakStart', 'breakEnd', 'error']), urls).optional(),
    extensions: extensions.optional(),
  })
  .refine((each) => (each.timeOffset === undefined) !== (each.startTimeMs === undefined), {
    path: ['timeOffset'],
    error: 'is required, unless startTimeMs is given in its place',
  })
  .refine((each) => each.duration === undefined || each.durationMs === undefined, {
    path: ['durationMs'],
    error: 'cannot be set beside duration',
  });

export const breakIdAt = ({ id }: { id?: string }, index: number): string => id ?? `break-${index + 1}`;

export const scheduleSchema = z.strictObject({
  breaks: z
    .array(scheduledBreak)
    .max(MAX_SCHEDULED_BREAKS)
    .refine((breaks) => new Set(breaks.map(breakIdAt)).size === breaks.length, 'must have distinct ids')
    .default([]),
  vmapUrl: httpUrlSchema.optional().describe('An upstream VMAP, whose breaks are added to these.'),
  breakDuration: durationSchema('1s', '1h').default('60s').describe('For breaks that state no length.'),
  cpm: cpmSchema.default(0).describe("What an ad from a break's own source is worth when its VAST has no Pricing."),
  contentDuration: durationSchema('1s', '48h').optional().describe('Places percentages, and ends repeats.'),
  lateJoinPolicy: lateJoinPolicySchema.optional().describe("By default the channel's."),
  extensions: extensions.optional(),
});
export type Schedule = z.output<typeof scheduleSchema>;

export const twitterIdSchema = z
  .string('must be digits in quotes, since a JSON number cannot hold 64 bits')
  .trim()
  .regex(/^\d{1,20}$/, 'must be a Twitter id of up to 20 digits');

export const twitterSchema = z.strictObject({
  ownerId: twitterIdSchema.optional().describe("The publisher's id. A request's twownerId beats it."),
  brandId: twitterIdSchema.optional().describe("The advertiser's id, when neither the ad nor twbrandId gives one."),
  contentId: z.string().trim().min(1).max(200).optional().describe('By default the asset key.'),
  mediaUrl: httpUrlSchema.optional().describe("The content's video. By default origin.hlsUrl."),
  contentTracking: z
    .partialRecord(
      z.enum(['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete', 'pause', 'resume', 'rewind']),
      urls,
    )
    .optional()
    .describe('URLs that the player calls as the content plays, by event.'),
});
