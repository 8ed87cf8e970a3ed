import { z } from 'zod';

const timing = {
  startTime: z.string().describe('The time since the start of playback, as an ISO 8601 duration.'),
  startTimeInSeconds: z.number(),
  duration: z.string(),
  durationInSeconds: z.number(),
};
const sequenceId = z.string().describe("The media sequence number, in the viewer's first variant, where it begins.");
const date = z.iso.datetime().nullable();

const eventSchema = z.object({
  ...timing,
  eventId: sequenceId,
  eventType: z.string(),
  eventProgramDateTime: date,
  beaconUrls: z.array(z.string()),
});
export type TrackingEvent = z.output<typeof eventSchema>;

const adSchema = z.object({
  ...timing,
  adId: sequenceId,
  adProgramDateTime: date,
  adSystem: z.string(),
  adTitle: z.string(),
  adParameters: z.string(),
  vastAdId: z.string(),
  creativeId: z.string(),
  creativeSequence: z.string(),
  skipOffset: z.string().nullable(),
  clickThrough: z.string().nullable(),
  trackingEvents: z.array(eventSchema).describe('Each is fired when playback reaches it.'),
  playerEvents: z
    .array(eventSchema.pick({ eventType: true, beaconUrls: true }))
    .describe('Each is fired when it happens: pause, mute, clickTracking, error and so on.'),
  adVerifications: z.array(z.looseObject({ vendor: z.string() })),
  companionAds: z.array(z.looseObject({})),
  extensions: z.array(z.object({ type: z.string(), content: z.string() })),
  mediaFiles: z.object({ mezzanine: z.string(), mediaFilesList: z.array(z.looseObject({ mediaFileUri: z.string() })) }),
});
export type TrackedAd = z.output<typeof adSchema>;

const availSchema = z.object({
  ...timing,
  availId: sequenceId,
  availProgramDateTime: date,
  adMarkerDuration: z.string().nullable(),
  ads: z.array(adSchema),
  adBreakTrackingEvents: z.array(eventSchema),
  nonLinearAdsList: z.array(z.unknown()),
  meta: z.null(),
});
export type TrackedAvail = z.output<typeof availSchema>;

export const trackingPageSchema = z.object({
  avails: z.array(availSchema),
  nonLinearAvails: z.array(z.unknown()),
  nextToken: z.string(),
  NextToken: z.string().describe('The same as nextToken.'),
  dashAvailabilityStartTime: z.null(),
  hlsAnchorMediaSequenceNumber: z.null(),
});
export type TrackingPage = z.output<typeof trackingPageSchema>;

const pageToken = z.string().trim().max(200).nullish();
export const pagingSchema = z.object({ NextToken: pageToken, nextToken: pageToken });
export type Paging = z.output<typeof pagingSchema>;
