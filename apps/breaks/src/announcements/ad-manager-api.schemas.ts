// The requests and the resource of Google's Ad Manager API, and their translation to and from an `Announcement`.
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { breakStateSchema } from '#domain/events';
import { nextPageTokenSchema } from '#platform/http';
import { describeAsAnnouncement, newBreakIdSchema } from '../model/ad-break-resource';
import { type Announcement, announcementSchema } from '../model/announcement';
import { type Break, isStarted } from '../model/break';
import { formatProtoDuration, ignoredFields, optionalText, protoJson } from '../model/proto-json';
import type { MaskRules } from './update-mask';

/** The fields that have the same name and meaning as in the Ad Break API. */
const SHARED_FIELDS = {
  expectedStartTime: true,
  customParams: true,
  podTemplateName: true,
  scte35CueOut: true,
} as const;
const OUTPUT_ONLY = ['name', 'breakState', 'breakSequence', 'assetKey', 'customAssetKey'];

export const AD_MANAGER_MASK: MaskRules = {
  writable: {
    duration: 'expectedDuration',
    ...Object.fromEntries(Object.keys(SHARED_FIELDS).map((field) => [field, field])),
  },
  outputOnly: ['name', 'breakState', 'breakSequence'],
};

const idSchema = newBreakIdSchema.regex(/^[a-z\d-]{1,63}$/, 'must be at most 63 lowercase letters, digits and hyphens');

const bodySchema = announcementSchema.pick(SHARED_FIELDS).extend({
  ...ignoredFields(...OUTPUT_ONLY),
  adBreakId: optionalText(idSchema),
  duration: announcementSchema.shape.expectedDuration,
});

export const adManagerBodySchema = protoJson(bodySchema);
export const adManagerPatchSchema = protoJson(bodySchema.partial().extend(ignoredFields('adBreakId')));
export type AdManagerBody = z.output<typeof bodySchema>;

export const adManagerPatchQuerySchema = protoJson(
  z.object({
    updateMask: z.string().trim().min(1, 'is required').describe('The fields to set or clear, such as duration.'),
  }),
);

function pickSharedFields(body: Pick<Partial<Announcement>, keyof typeof SHARED_FIELDS>) {
  const { expectedStartTime, customParams, podTemplateName, scte35CueOut } = body;
  return { expectedStartTime, customParams, podTemplateName, scte35CueOut };
}

/** Translates a request's body to the field names of an announcement. */
export const toAnnouncementFields = (body: Partial<AdManagerBody>): Partial<Announcement> => ({
  ...pickSharedFields(body),
  expectedDuration: body.duration,
});

export const adManagerBreakSchema = z.object({
  name: z.string(),
  adBreakId: z.string(),
  assetKey: z.string(),
  customAssetKey: z.string().optional(),
  duration: z.string().describe('The announced length, or the real length once the break is on air.'),
  expectedStartTime: z.string().optional(),
  customParams: z.string().optional(),
  podTemplateName: z.string().optional(),
  scte35CueOut: z.string().optional(),
  breakState: breakStateSchema,
  breakSequence: z.string().optional().describe('The mid-roll index. It is an int64, so it is written as text.'),
});

export const adManagerPageSchema = z.object({
  adBreaks: z.array(adManagerBreakSchema),
  nextPageToken: nextPageTokenSchema,
  totalSize: z.int().optional(),
});

/** Returns a break as the AdBreak resource of the Ad Manager API. */
export function toAdManagerResource(each: Break, channel: Channel): z.output<typeof adManagerBreakSchema> {
  const { network, assetKey, settings } = channel;
  const announcement = describeAsAnnouncement(each);
  return {
    name: `networks/${network}/liveStreamEventsByAssetKey/${assetKey}/adBreaks/${each.adBreakId}`,
    adBreakId: each.adBreakId,
    assetKey,
    customAssetKey: settings.customAssetKey,
    duration: isStarted(each) ? formatProtoDuration(each.endMs - each.startMs) : announcement.expectedDuration,
    ...pickSharedFields(announcement),
    breakState: each.state,
    breakSequence: each.sequence?.toString(),
  };
}
