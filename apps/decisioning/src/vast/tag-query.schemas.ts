import { z } from 'zod';
import { toMs } from '#basics/units';
import { twitterIdSchema } from '#domain/channels';
import type { Viewer } from '#domain/sessions';
import { parseClockTime } from '#formats/vast';
import { parseViewerParams } from '#shared/playback';
import { vastVersionSchema } from './xml-answer';

export const TAG_PARAMETERS_DESCRIPTION =
  'Other parameters describe the viewer. Device and privacy values have the same names as in a session, and the rest become its params.';

/** Matches a macro that the player was to fill, and did not. */
const UNFILLED = /^(\[[\w.]+\]|\$?\{[\w.]+\}|%%[\w.]+%%)$/;

/**
 * Publishers use these words for targeting too. In another letter case, one is read as Breakwater's own parameter only
 * if its value is valid for that parameter.
 */
const COMMON_WORDS = new Set(['version', 'duration', 'position']);

/**
 * Returns the query's usable values. Tags are pieced together by hand and by players, so a value may be blank, an
 * unfilled macro, or given twice.
 */
function filledValues(query: unknown): [string, string][] {
  return Object.entries(query ?? {})
    .map(([name, value]): [string, string] => [name, String([value].flat().at(-1)).trim()])
    .filter(([name, value]) => name !== '' && value !== '' && !UNFILLED.test(value));
}

/**
 * Builds the schema of a tag's query, which takes `fields` in any letter case and keeps other parameters as they are.
 */
export function tagQuerySchema<Fields extends Record<string, z.ZodType>>(fields: Fields) {
  const names = new Map(Object.keys(fields).map((name) => [name.toLowerCase(), name]));
  const withOurNames = (query: unknown): unknown => {
    const pairs = filledValues(query);
    const given = new Set(pairs.map(([name]) => name));
    return Object.fromEntries(
      pairs.map(([name, value]) => {
        const ours = names.get(name.toLowerCase());
        if (ours === undefined || given.has(ours)) return [name, value];
        return [COMMON_WORDS.has(ours) && !fields[ours]?.safeParse(value).success ? name : ours, value];
      }),
    );
  };
  return z.preprocess(withOurNames, z.looseObject(fields));
}

/** Builds a schema that reads `30s`, `00:00:30` or plain seconds as milliseconds. */
export const timeSchema = (min: string, max: string) =>
  z.string().transform((text, context) => {
    const ms = parseClockTime(text.trim()) ?? toMs(text.trim().toLowerCase());
    if (!(ms >= toMs(min) && ms <= toMs(max))) context.addIssue(`must be a time from ${min} to ${max}, such as 30s`);
    return ms;
  });

const commonFields = {
  version: vastVersionSchema,
  'auth-token': z.string().optional().describe('The token that a channel with requireSessionToken needs.'),
};

const vastFields = { ...commonFields, duration: timeSchema('1s', '1h').prefault('30s').describe('The time to fill.') };

const scheduleFields = {
  ...commonFields,
  position: timeSchema('0s', '48h').optional().describe('Where in the content the viewer joins.'),
  contentDuration: timeSchema('1s', '48h')
    .optional()
    .describe("The length of the content. It replaces the schedule's contentDuration."),
};

const vmapFields = {
  ...scheduleFields,
  forcetav: z.stringbool().default(false).describe('Answer in the form that Twitter Amplify takes.'),
  twownerId: twitterIdSchema.optional(),
  twbrandId: twitterIdSchema.optional(),
};

export const vastQuerySchema = tagQuerySchema(vastFields);
export type VastQuery = z.output<typeof vastQuerySchema>;

export const scheduleQuerySchema = tagQuerySchema(scheduleFields);
export type ScheduleQuery = z.output<typeof scheduleQuerySchema>;

export const vmapQuerySchema = tagQuerySchema(vmapFields);
export type VmapQuery = z.output<typeof vmapQuerySchema>;

const OWN_PARAMETERS = new Set([...Object.keys(vastFields), ...Object.keys(vmapFields)]);

/** Reads the viewer from the parameters of a tag that are not Breakwater's own. */
export function parseTagViewer(query: Record<string, unknown>): Viewer {
  const given = Object.fromEntries(Object.entries(query).filter(([name]) => !OWN_PARAMETERS.has(name)));
  return { reporting: 'client', fromTag: true, ...parseViewerParams(given, 'query') };
}
