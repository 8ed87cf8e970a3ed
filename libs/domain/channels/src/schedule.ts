import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { parseTimeOffset } from '#formats/vast';
import { innerXml, parseXml, XmlError } from '#formats/xml';
import { httpUrlSchema, nameSchema } from './fields';

export const MAX_SCHEDULED_BREAKS = 100;
/** A roll's id must fit in a break key, together with a prefix and the number of a repeat. */
export const ROLL_ID = /^[\w.~-]{1,64}$/;

export const lateJoinPolicySchema = z.enum(['play_remaining', 'skip_to_content']);

/** Parses and rewrites XML, so that it cannot close the elements around it. Returns undefined if it is malformed. */
function normalizeXml(xml: string): string | undefined {
  try {
    return innerXml(parseXml(`<Extension>${xml}</Extension>`));
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

const xmlSchema = z
  .string()
  .refine(
    (xml) => (normalizeXml(xml)?.length ?? Infinity) <= 8_192,
    'must be well-formed XML of at most 8192 characters',
  )
  .overwrite((xml) => normalizeXml(xml) ?? xml);

const extensions = z
  .array(
    z.strictObject({
      type: z.string().trim().max(200).optional().describe('The `type` attribute of the `Extension` element.'),
      xml: xmlSchema.describe("The element's content, as well-formed XML."),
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
      .describe("The break's id in the VMAP. If unset, it is `break-1`, `break-2` and so on."),
    timeOffset: z
      .string()
      .trim()
      .max(40)
      .refine((text) => parseTimeOffset(text), 'must be start, end, HH:MM:SS.mmm, a percentage or #n')
      .optional()
      .describe('Where the break falls: `start`, `end`, `HH:MM:SS.mmm`, a percentage or `#n`.'),
    startTimeMs: z
      .int()
      .min(0)
      .max(2 ** 31)
      .optional()
      .describe('Where the break falls, in milliseconds of content. Set this or `timeOffset`.'),
    duration: durationSchema('1s', '1h')
      .optional()
      .describe("The break's duration. If unset, it is the schedule's `breakDuration`."),
    durationMs: z
      .int()
      .min(1_000)
      .max(3_600_000)
      .optional()
      .describe("The break's duration in milliseconds, in place of `duration`."),
    repeatAfter: durationSchema('10s', '24h').optional().describe('If set, the break repeats at this interval.'),
    breakTypes: z
      .array(z.enum(['linear', 'nonlinear', 'display']))
      .min(1)
      .max(3)
      .optional()
      .describe(
        'The kinds of ad that the break takes; `linear` if unset. For a break that is not linear, the player is given `vastTagUrl` itself.',
      ),
    podTemplate: nameSchema.optional().describe('The name of the entry in `podTemplates` whose rules apply.'),
    vastTagUrl: httpUrlSchema
      .optional()
      .describe("A VAST tag whose ads compete with the channel's sources for this break."),
    cpm: cpmSchema
      .optional()
      .describe(
        "The CPM of an ad from `vastTagUrl` whose VAST has no `Pricing`. If unset, it is the schedule's `cpm`.",
      ),
    tracking: z
      .partialRecord(z.enum(['breakStart', 'breakEnd', 'error']), urls)
      .optional()
      .describe('Tracker URLs by event: `breakStart`, `breakEnd` or `error`.'),
    extensions: extensions.optional().describe('VMAP extensions of the break.'),
  })
  .refine((each) => (each.timeOffset === undefined) !== (each.startTimeMs === undefined), {
    path: ['timeOffset'],
    error: 'is required, unless startTimeMs is given in its place',
  })
  .refine((each) => each.duration === undefined || each.durationMs === undefined, {
    path: ['durationMs'],
    error: 'cannot be set beside duration',
  });

export const rollIdAt = ({ id }: { id?: string }, index: number): string => id ?? `break-${index + 1}`;

export const scheduleSchema = z.strictObject({
  breaks: z
    .array(scheduledBreak)
    .max(MAX_SCHEDULED_BREAKS)
    .refine((breaks) => new Set(breaks.map(rollIdAt)).size === breaks.length, 'must have distinct ids')
    .default([])
    .describe('The breaks of the schedule.'),
  vmapUrl: httpUrlSchema.optional().describe('An upstream VMAP, whose breaks are added to these.'),
  breakDuration: durationSchema('1s', '1h').default('60s').describe('The duration of a break that states none.'),
  cpm: cpmSchema.default(0).describe("The CPM of an ad from a break's own source when its VAST has no `Pricing`."),
  contentDuration: durationSchema('1s', '48h')
    .optional()
    .describe("The content's duration, which places percentage offsets and ends repeats."),
  lateJoinPolicy: lateJoinPolicySchema
    .optional()
    .describe("The late-join policy for the schedule's breaks. If unset, the channel's applies."),
  extensions: extensions.optional().describe('VMAP extensions of the whole document.'),
});
export type Schedule = z.output<typeof scheduleSchema>;

export const twitterIdSchema = z
  .string('must be digits in quotes, since a JSON number cannot hold 64 bits')
  .trim()
  .regex(/^\d{1,20}$/, 'must be a Twitter id of up to 20 digits');

export const twitterSchema = z.strictObject({
  ownerId: twitterIdSchema.optional().describe("The publisher's Twitter id. A request's `twownerId` overrides it."),
  brandId: twitterIdSchema
    .optional()
    .describe("The advertiser's Twitter id, used when neither the ad nor `twbrandId` gives one."),
  contentId: z.string().trim().min(1).max(200).optional().describe("The content's id. If unset, it is the asset key."),
  mediaUrl: httpUrlSchema.optional().describe("The URL of the content's video. If unset, it is `origin.hlsUrl`."),
  contentTracking: z
    .partialRecord(
      z.enum(['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete', 'pause', 'resume', 'rewind']),
      urls,
    )
    .optional()
    .describe('URLs that the player calls as the content plays, by event.'),
});
