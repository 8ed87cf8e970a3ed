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

/** Returns the MIME type for a URL's extension, or MP4's if the extension is not known. */
export const guessMediaType = (url: string): string =>
  TYPES_BY_EXTENSION.get(new URL(url).pathname.split('.').at(-1)?.toLowerCase() ?? '') ?? 'video/mp4';

const mediaFileSchema = z.preprocess(
  (input) =>
    typeof input === 'string' ? { url: input } : resolveAliases(input, { mimeType: 'type', bitrate: 'bitrateKbps' }),
  z.strictObject({
    url: httpUrlSchema.describe('The address of the file or stream.'),
    type: labelSchema(100).optional().describe("The MIME type. By default it follows from the URL's extension."),
    width: z.int().positive().default(1920).describe('The width in pixels.'),
    height: z.int().positive().default(1080).describe('The height in pixels.'),
    bitrateKbps: z.int().positive().optional().describe('The bitrate in kilobits per second.'),
    codec: labelSchema(100).optional().describe('The codec, which is stated to players in the VAST.'),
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

/** Replaces the aliases of a creative's fields, and turns `durationMs` into `duration`. */
function normalizeCreative(input: unknown): unknown {
  const creative = resolveAliases(input, ALIASES);
  if (!isObject(creative) || typeof creative.durationMs !== 'number' || 'duration' in creative) return creative;
  const { durationMs, ...rest } = creative;
  return { ...rest, duration: formatDuration(durationMs) };
}

const creativeFieldsSchema = z.strictObject({
  id: nameSchema
    .optional()
    .describe("The creative's id in its campaign. By default it is its position in the list, from 1."),
  title: labelSchema(200).optional().describe("The ad's title. By default it is the campaign's displayName or id."),
  mediaFiles: listOf(mediaFileSchema, 16, 1)
    .optional()
    .describe('The renditions of the ad. A URL alone can stand for one.'),
  vastTagUrl: httpUrlSchema.optional().describe('A VAST tag that is called for each viewer, in place of mediaFiles.'),
  duration: durationSchema('100ms', '1h')
    .optional()
    .describe(
      'The length of the ad. It is required with mediaFiles. With a vastTagUrl, stating it saves calls to the tag.',
    ),
  skipAfter: durationSchema('0s', '1h').optional().describe('How long the ad must play before a viewer can skip it.'),
  clickThroughUrl: httpUrlSchema.optional().describe('The page to which a click on the ad leads.'),
  trackers: z
    .partialRecord(z.enum(TRACKED_EVENTS), listOf(httpUrlSchema, 8))
    .optional()
    .describe("The advertiser's URLs to call for each event."),
  attributes: listOf(z.int().min(1).max(9_999), 32)
    .optional()
    .describe("The ad's creative attributes, as AdCOM numbers them, for use in bids."),
});

/** One ad of a campaign. It has either media files and a duration, or a VAST tag. */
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
/** A creative whose media files the operator has listed. */
export type MediaCreative = Creative & Required<Pick<Creative, 'mediaFiles' | 'duration'>>;
/** A creative whose ad is fetched from a third party's VAST tag. */
export type TagCreative = Creative & { vastTagUrl: string };

export const isTagCreative = (creative: Creative): creative is TagCreative => creative.vastTagUrl !== undefined;
export const isMediaCreative = (creative: Creative): creative is MediaCreative => creative.vastTagUrl === undefined;
