import { z } from 'zod';
import { durationSchema, formatDuration } from '#basics/units';
import { httpUrlSchema, nameSchema } from '#domain/channels';
import { isObject, labelSchema, listOf, resolveAliases } from './lenient-input';

const TYPES_BY_EXTENSION = new Map([
  ['m3u8', 'application/x-mpegURL'],
  ['mpd', 'application/dash+xml'],
  ['webm', 'video/webm'],
  ['mov', 'video/quicktime'],
  ['ts', 'video/mp2t'],
  ['mp3', 'audio/mpeg'],
]);

export const guessMediaType = (url: string): string =>
  TYPES_BY_EXTENSION.get(new URL(url).pathname.split('.').at(-1)?.toLowerCase() ?? '') ?? 'video/mp4';

const mediaFileSchema = z.preprocess(
  (input) =>
    typeof input === 'string' ? { url: input } : resolveAliases(input, { mimeType: 'type', bitrate: 'bitrateKbps' }),
  z.strictObject({
    url: httpUrlSchema,
    type: labelSchema(100).optional().describe("The MIME type. By default it follows from the URL's extension."),
    width: z.int().positive().default(1920),
    height: z.int().positive().default(1080),
    bitrateKbps: z.int().positive().optional(),
    codec: labelSchema(100).optional(),
  }),
);

const TRACKED_EVENTS = [
  'impression',
  'click',
  'error',
  'creativeView',
  'start',
  'firstQuartile',
  'midpoint',
  'thirdQuartile',
  'complete',
  'pause',
  'resume',
  'rewind',
  'mute',
  'unmute',
  'skip',
  'closeLinear',
];

const ALIASES = {
  url: 'mediaFiles',
  mediaUrl: 'mediaFiles',
  mediaFile: 'mediaFiles',
  vastUrl: 'vastTagUrl',
  clickThrough: 'clickThroughUrl',
  tracking: 'trackers',
};

function normalizeCreative(input: unknown): unknown {
  const creative = resolveAliases(input, ALIASES);
  if (!isObject(creative) || typeof creative.durationMs !== 'number' || 'duration' in creative) return creative;
  const { durationMs, ...rest } = creative;
  return { ...rest, duration: formatDuration(durationMs) };
}

const creativeFieldsSchema = z.strictObject({
  id: nameSchema.optional().describe('By default its place in the list, from 1.'),
  title: labelSchema(200).optional(),
  mediaFiles: listOf(mediaFileSchema, 16, 1).optional(),
  vastTagUrl: httpUrlSchema.optional().describe('In place of mediaFiles: a tag that is called for each viewer.'),
  duration: durationSchema('100ms', '1h').optional().describe('Needed with mediaFiles. For a tag, it saves calls.'),
  skipAfter: durationSchema('0s', '1h').optional(),
  clickThroughUrl: httpUrlSchema.optional(),
  trackers: z.partialRecord(z.enum(TRACKED_EVENTS), listOf(httpUrlSchema, 8)).optional().describe('URLs by event.'),
  attributes: listOf(z.int().min(1).max(9_999), 32).optional().describe("AdCOM's creative attributes, for bids."),
});

export const creativeSchema = z.preprocess(
  normalizeCreative,
  creativeFieldsSchema.superRefine((creative, context) => {
    const refuse = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (creative.vastTagUrl === undefined) {
      if (!creative.mediaFiles) refuse('mediaFiles', 'is required, unless there is a vastTagUrl');
      else if (!creative.duration) refuse('duration', 'is required with mediaFiles');
      return;
    }
    for (const field of ['mediaFiles', 'skipAfter', 'clickThroughUrl'] as const) {
      if (creative[field] !== undefined)
        refuse(field, "cannot be set beside vastTagUrl, as the tag's answer states it");
    }
  }),
);

export type Creative = z.output<typeof creativeFieldsSchema> & { id: string };
export type MediaCreative = Creative & Required<Pick<Creative, 'mediaFiles' | 'duration'>>;
export type TagCreative = Creative & { vastTagUrl: string };

export const isTagCreative = (creative: Creative): creative is TagCreative => creative.vastTagUrl !== undefined;
export const isMediaCreative = (creative: Creative): creative is MediaCreative => creative.vastTagUrl === undefined;
