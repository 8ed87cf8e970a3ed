import type { Avail, PlacedClip, Placement } from '#formats/hls';
import type { Companion, MediaFile, Resource, Verification } from '#formats/vast';
import { PLAYBACK_MARKS } from './playback-marks';
import type { ShownAd } from './shown-ads';
import type { TrackedAd, TrackedAvail, TrackingEvent } from './tracking-schema';

const seconds = (ms: number): number => Math.round(ms) / 1000;
const text = (value: string | number | boolean | undefined): string | null => value?.toString() ?? null;
const dateOf = ({ dateMs }: Placement): string | null => (dateMs === undefined ? null : new Date(dateMs).toISOString());

function isoDuration(exactMs: number): string {
  const ms = Math.round(Math.abs(exactMs));
  const [hours, minutes, rest] = [Math.floor(ms / 3_600_000), Math.floor(ms / 60_000) % 60, (ms % 60_000) / 1000];
  const parts = `${hours ? `${hours}H` : ''}${minutes ? `${minutes}M` : ''}${rest || ms === 0 ? `${rest}S` : ''}`;
  return `${exactMs <= -0.5 ? '-' : ''}PT${parts}`;
}

const timing = ({ startMs }: Placement, durationMs: number) => ({
  startTime: isoDuration(startMs),
  startTimeInSeconds: seconds(startMs),
  duration: isoDuration(durationMs),
  durationInSeconds: seconds(durationMs),
});

/** Nothing for a moment that was cut off, or that had passed before the viewer joined. */
function eventAt(place: Placement | undefined, eventType: string, beaconUrls: string[], lastsMs = 0): TrackingEvent[] {
  if (!place || place.startMs <= -1) return [];
  const eventId = String(place.sequence);
  return [{ ...timing(place, lastsMs), eventId, eventType, eventProgramDateTime: dateOf(place), beaconUrls }];
}

const verificationOf = ({ vendor = '', parameters = '', scripts, executables, tracking }: Verification) => ({
  vendor,
  verificationParameters: parameters,
  javaScriptResource: scripts.map(({ apiFramework = '', browserOptional = false, url }) => {
    return { apiFramework, browserOptional: String(browserOptional), uri: url };
  }),
  executableResource: executables.map(({ apiFramework = '', type = '', url }) => ({ apiFramework, type, uri: url })),
  trackingEvents: tracking.map(({ event, url }) => ({ event, uri: url })),
});

const mediaFileOf = (file: MediaFile) => ({
  mediaFileUri: file.url,
  mediaType: file.type,
  delivery: file.delivery ?? 'progressive',
  width: file.width ?? 0,
  height: file.height ?? 0,
  bitrate: file.bitrateKbps ?? 0,
  scalable: file.scalable ?? false,
  maintainAspectRatio: file.maintainAspectRatio ?? false,
  apiFramework: file.apiFramework ?? '',
});

function companionOf(companion: Companion, sequence: number | undefined, place: Placement) {
  const resource = (kind: Resource['kind']) => text(companion.resources.find((each) => each.kind === kind)?.content);
  const { id, width, height, assetWidth, assetHeight, expandedWidth, expandedHeight, pixelRatio } = companion;
  const sizes = { width, height, assetWidth, assetHeight, expandedWidth, expandedHeight };
  const { apiFramework, adSlotId, renderingMode } = companion;
  const attributes = { id, ...sizes, apiFramework, adSlotId, pxratio: pixelRatio, renderingMode };
  return {
    sequence: text(sequence),
    staticResource: resource('static'),
    iFrameResource: resource('iframe'),
    htmlResource: resource('html'),
    adParameters: text(companion.adParameters?.text),
    altText: text(companion.altText),
    companionClickThrough: text(companion.clickThroughUrl),
    companionClickTracking: text(companion.clickTracking[0]?.url),
    trackingEvents: companion.tracking.flatMap(({ event, url }) => eventAt(place, event, [url])),
    attributes: Object.fromEntries(Object.entries(attributes).map(([name, value]) => [name, text(value)])),
  };
}

function adOf(placed: PlacedClip, shown: ShownAd): TrackedAd {
  const { ad, creative, durationMs } = shown;
  const linear = creative?.linear;
  const urls = shown.urlsByEvent();
  const trackingEvents = [
    ...PLAYBACK_MARKS.flatMap(([event, share]) => {
      const lastsMs = event === 'impression' ? placed.durationMs : 0;
      return eventAt(placed.at(share * durationMs), event, urls.get(event) ?? [], lastsMs);
    }),
    ...[...shown.progressUrls()].flatMap(([offsetMs, some]) => eventAt(placed.at(offsetMs), 'progress', some)),
  ];
  for (const [event] of PLAYBACK_MARKS) urls.delete(event);
  const skipMs = shown.offsetMsOf(linear?.skipOffset);
  return {
    ...timing(placed, placed.durationMs),
    adId: String(placed.sequence),
    adProgramDateTime: dateOf(placed),
    adSystem: ad.adSystem,
    adTitle: ad.title,
    adParameters: linear?.adParameters?.text ?? '',
    vastAdId: ad.id ?? '',
    creativeId: shown.creativeId,
    creativeSequence: String(creative?.sequence ?? ''),
    skipOffset: skipMs === undefined ? null : isoDuration(skipMs),
    clickThrough: text(linear?.clickThrough?.url),
    trackingEvents: trackingEvents.sort((a, b) => a.startTimeInSeconds - b.startTimeInSeconds),
    playerEvents: [...urls].map(([eventType, beaconUrls]) => ({ eventType, beaconUrls })),
    adVerifications: ad.verifications.map(verificationOf),
    companionAds: ad.creatives.flatMap(
      ({ companionAds, sequence }) => companionAds?.companions.map((each) => companionOf(each, sequence, placed)) ?? [],
    ),
    extensions: ad.extensions.map(({ type = '', xml }) => ({ type, content: xml })),
    mediaFiles: {
      mezzanine: linear?.mezzanines[0]?.url ?? '',
      mediaFilesList: linear?.mediaFiles.map(mediaFileOf) ?? [],
    },
  };
}

/** A break in MediaTailor's terms. Slate is part of its length, but is not an ad. */
export function trackedAvail(
  avail: Avail,
  shown: ShownAd[],
  { breakMs, breakStart, breakEnd }: { breakMs: number; breakStart: string; breakEnd: string },
): TrackedAvail {
  const last = avail.clips.at(-1);
  return {
    ...timing(avail, avail.durationMs),
    availId: String(avail.sequence),
    availProgramDateTime: dateOf(avail),
    adMarkerDuration: isoDuration(breakMs),
    ads: avail.clips.flatMap((placed) => {
      const ad = shown[placed.clipIndex];
      return ad ? adOf(placed, ad) : [];
    }),
    adBreakTrackingEvents: [
      ...eventAt(avail, 'breakStart', [breakStart]),
      ...eventAt(last?.at(last.durationMs), 'breakEnd', [breakEnd]),
    ],
    nonLinearAdsList: [],
    meta: null,
  };
}
