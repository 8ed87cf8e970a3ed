import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { twitterIdSchema } from '#channels';
import type { Viewer } from '#readers';
import { toMs } from '#units';
import { parseClockTime } from '#vast';
import { vastVersionSchema } from '../serving/xml-answer';
import { viewerOf } from '../sessions/session-input';
import { targetedViewer } from '../sessions/targeted-viewer';

/** A macro that the player was to fill, and did not. */
const UNFILLED = /^(\[[\w.]+\]|\$?\{[\w.]+\}|%%[\w.]+%%)$/;

/** Tags are pieced together by hand and by players, so a value may be blank, unfilled, or given twice. */
function filledValues(query: unknown): unknown {
  const pairs = Object.entries(query ?? {}).map(
    ([name, value]) => [name, String([value].flat().at(-1)).trim()] as const,
  );
  return Object.fromEntries(pairs.filter(([name, value]) => name !== '' && value !== '' && !UNFILLED.test(value)));
}

/** Milliseconds, from `30s`, `00:00:30` or plain seconds. */
export const timeSchema = (min: string, max: string) =>
  z.string().transform((text, context) => {
    const ms = parseClockTime(text.trim()) ?? toMs(text.trim().toLowerCase());
    if (!(ms >= toMs(min) && ms <= toMs(max))) context.addIssue(`must be a time from ${min} to ${max}, such as 30s`);
    return ms;
  });

const shared = {
  version: vastVersionSchema,
  'auth-token': z.string().optional().describe('For a channel with requireSessionToken.'),
};

const vastFields = { ...shared, duration: timeSchema('1s', '1h').prefault('30s').describe('The time to fill.') };

const vmapFields = {
  ...shared,
  position: timeSchema('0s', '48h').optional().describe('Where in the content the viewer joins.'),
  contentDuration: timeSchema('1s', '48h').optional().describe("Replaces the schedule's."),
  forcetav: z.stringbool().default(false).describe('Answer in the form that Twitter Amplify takes.'),
  twownerId: twitterIdSchema.optional(),
  twbrandId: twitterIdSchema.optional(),
};

export const vastQuerySchema = z.preprocess(filledValues, z.looseObject(vastFields));
export type VastQuery = z.output<typeof vastQuerySchema>;

export const vmapQuerySchema = z.preprocess(filledValues, z.looseObject(vmapFields));
export type VmapQuery = z.output<typeof vmapQuerySchema>;

const OUR_OWN = new Set([...Object.keys(vastFields), ...Object.keys(vmapFields)]);

export function tagViewerOf(query: VastQuery | VmapQuery, request: FastifyRequest): Viewer {
  const given = Object.fromEntries(Object.entries(query).filter(([name]) => !OUR_OWN.has(name)));
  return viewerOf({ ...targetedViewer(given, 'query'), reporting: 'client' }, request);
}
