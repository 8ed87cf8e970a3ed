import { z } from 'zod';
import { timestampSchema, toMs } from '#basics/units';
import { readCue } from '#formats/markers';
import { CommandType, Scte35Error } from '#formats/scte35';
import { optionalText, protoDurationSchema } from './proto-json';

export const DEFAULT_EXPIRE_DURATION = '1800s';
const MAX_PARAMS = 100;
const MAX_TEXT = 8_192;

/** A cue in Base64 or hex, which is checked and then kept in Base64. */
const cueOutSchema = z
  .string()
  .describe('A splice_insert or time_signal, in Base64 or hex.')
  .transform((text, context) => {
    try {
      const { section, scte35 } = readCue(text);
      const { spliceCommandType: type } = section;
      if (type === CommandType.spliceInsert || type === CommandType.timeSignal) return scte35;
      context.addIssue('must be a splice_insert or a time_signal');
    } catch (error) {
      if (!(error instanceof Scte35Error)) throw error;
      context.addIssue(`${error.message} (${error.code})`);
    }
    return z.NEVER;
  });

const pairsSchema = z
  .array(z.strictObject({ key: z.string().trim().min(1, 'is required').max(200), value: z.string().max(MAX_TEXT) }))
  .max(MAX_PARAMS);

export const breakParamsSchema = z.strictObject({
  macros: pairsSchema.optional().describe('Values for the macros in ad tags.'),
  adTagParams: pairsSchema
    .optional()
    .describe('Values that override query parameters of ad tags. The parameter mridx sets breakSequence.'),
});

const NOT_AN_EVENT_ID = 'must be a whole number from 0 to 4294967295';
const eventIdSchema = z
  .union([z.number(), z.string().trim().regex(/^\d+$/, NOT_AN_EVENT_ID).transform(Number)], NOT_AN_EVENT_ID)
  .refine((id) => Number.isInteger(id) && id >= 0 && id < 2 ** 32, NOT_AN_EVENT_ID);

const matchParamsSchema = z.strictObject({
  scte35Binary: optionalText(cueOutSchema).describe('The cue must be exactly this one.'),
  scte35Upid: optionalText(z.string().trim().max(1_024)).describe(
    'The cue must hold this UPID, given as text, hex or Base64.',
  ),
  scte35EventId: eventIdSchema.optional().describe('The cue must have this splice or segmentation event id.'),
  breakDuration: z.boolean().optional().describe("The cue's duration must equal expectedDuration, within 1 ms."),
});

/**
 * What an encoder says about a break ahead of time, with the Ad Break API's field names. Parsing rewrites each value in
 * the form that Google's API returns.
 */
export const announcementSchema = z.strictObject({
  expectedDuration: protoDurationSchema('0.001s', '6h'),
  expectedStartTime: optionalText(timestampSchema).describe(
    'When the break is expected to start, at most 6 hours ahead. Without it, decisioning begins now.',
  ),
  expireDuration: protoDurationSchema('5m', '6h')
    .optional()
    .describe('How long after its start time the break waits to be detected. The default is 30 minutes.'),
  scte35CueOut: optionalText(cueOutSchema),
  customParams: optionalText(z.string().trim().max(MAX_TEXT)).describe('Deprecated: use the cust_params parameter.'),
  podTemplateName: optionalText(z.string().trim().max(200)).describe('Deprecated: use the ptpln parameter.'),
  breakParams: breakParamsSchema.optional(),
  matchParams: matchParamsSchema
    .optional()
    .describe('Conditions on the cue that starts the break. A cue matches only if it meets every one that is set.'),
});
export type Announcement = z.output<typeof announcementSchema>;

const toRecord = (pairs: { key: string; value: string }[] = []): Record<string, string> =>
  Object.fromEntries(pairs.map(({ key, value }) => [key, value]));

/** Returns the fields of a break that follow from its announcement. The deprecated fields become ad tag parameters. */
export function toAnnouncedFields(announcement: Announcement) {
  const { expectedStartTime, customParams, podTemplateName, breakParams } = announcement;
  const adTagParams: Record<string, string> = {
    ...(customParams && { cust_params: customParams }),
    ...(podTemplateName && { ptpln: podTemplateName }),
    ...toRecord(breakParams?.adTagParams),
  };
  const midrollIndex = adTagParams.mridx?.trim() ?? '';
  return {
    announcement,
    expectedStartMs: expectedStartTime === undefined ? undefined : Date.parse(expectedStartTime),
    expectedDurationMs: toMs(announcement.expectedDuration),
    scte35: announcement.scte35CueOut,
    macros: toRecord(breakParams?.macros),
    adTagParams,
    sequence: (/^\d{1,9}$/.test(midrollIndex) && Number(midrollIndex)) || undefined,
  };
}
