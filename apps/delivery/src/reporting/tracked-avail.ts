import type { PlacedBreak, PlacedClip, Placement } from '#formats/hls';
import type { Companion, MediaFile, Resource, Verification } from '#formats/vast';
import { PLAYBACK_EVENTS } from './playback-events';
import type { ReportableAd } from './reportable-ad';
import type { TrackedAd, TrackedAvail, TrackingEvent } from './tracking-feed.schemas';

const toSeconds = (ms: number): number => Math.round(ms) / 1000;
const textOrNull = (value: string | number | boolean | undefined): string | null => value?.toString() ?? null;
const toIsoDate = ({ dateMs }: Placement): string | null =>
  dateMs === undefined ? null : new Date(dateMs).toISOString();

function toIsoDuration(exactMs: number): string {
  const ms = Math.round(Math.abs(exactMs));
  const [hours, minutes, rest] = [Math.floor(ms / 3_600_000), Math.floor(ms / 60_000) % 60, (ms % 60_000) / 1000];
  const parts = `${hours ? `${hours}H` : ''}${minutes ? `${minutes}M` : ''}${rest || ms === 0 ? `${rest}S` : ''}`;
  return `${exactMs <= -0.5 ? '-' : ''}PT${parts}`;
}

const toTiming = ({ startMs }: Placement, durationMs: number) => ({
  startTime: toIsoDuration(startMs),
  startTimeInSeconds: toSeconds(startMs),
  duration: toIsoDuration(durationMs),
  durationInSeconds: toSeconds(durationMs),
});

/** Returns a list of one event, or an empty list if its moment was cut off or had passed before the viewer joined. */
function eventAt(place: Placement | undefined, eventType: string, beaconUrls: string[], lastsMs = 0): TrackingEvent[] {
  if (!place || place.startMs <= -1) return [];
  const eventId = String(place.sequence);
  return [{ ...toTiming(place, lastsMs), eventId, eventType, eventProgramDateTime: toIsoDate(place), beaconUrls }];
}

const toVerification = ({ vendor = '', parameters = '', scripts, executables, tracking }: Verification) => ({
  vendor,
  verificationParameters: parameters,
  javaScriptResource: scripts.map(({ apiFramework = '', browserOptional = false, url }) => {
    return { apiFramework, browserOptional: String(browserOptional), uri: url };
  }),
  executableResource: executables.map(({ apiFramework = '', type = '', url }) => ({ apiFramework, type, uri: url })),
  trackingEvents: tracking.map(({ event, url }) => ({ event, uri: url })),
});

const toMediaFile = (file: MediaFile) => ({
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

function toCompanion(companion: Companion, sequence: number | undefined, place: Placement) {
  const resource = (kind: Resource['kind']) =>
    textOrNull(companion.resources.find((each) => each.kind === kind)?.content);
  const { id, width, height, assetWidth, assetHeight, expandedWidth, expandedHeight, pixelRatio } = companion;
  const sizes = { width, height, assetWidth, assetHeight, expandedWidth, expandedHeight };
  const { apiFramework, adSlotId, renderingMode } = companion;
  const attributes = { id, ...sizes, apiFramework, adSlotId, pxratio: pixelRatio, renderingMode };
  return {
    sequence: textOrNull(sequence),
    staticResource: resource('static'),
    iFrameResource: resource('iframe'),
    htmlResource: resource('html'),
    adParameters: textOrNull(companion.adParameters?.text),
    altText: textOrNull(companion.altText),
    companionClickThrough: textOrNull(companion.clickThroughUrl),
    companionClickTracking: textOrNull(companion.clickTracking[0]?.url),
    trackingEvents: companion.tracking.flatMap(({ event, url }) => eventAt(place, event, [url])),
    attributes: Object.fromEntries(Object.entries(attributes).map(([name, value]) => [name, textOrNull(value)])),
  };
}

function toTrackedAd(placed: PlacedClip, reportable: ReportableAd): TrackedAd {
  const { ad, creative, durationMs } = reportable;
  const linear = creative?.linear;
  const urls = reportable.urlsByEvent();
  const trackingEvents = [
    ...PLAYBACK_EVENTS.flatMap(([event, share]) => {
      const lastsMs = event === 'impression' ? placed.durationMs : 0;
      return eventAt(placed.at(share * durationMs), event, urls.get(event) ?? [], lastsMs);
    }),
    ...[...reportable.progressUrls()].flatMap(([offsetMs, some]) => eventAt(placed.at(offsetMs), 'progress', some)),
  ];
  for (const [event] of PLAYBACK_EVENTS) urls.delete(event);
  const skipMs = reportable.parseOffsetMs(linear?.skipOffset);
  return {
    ...toTiming(placed, placed.durationMs),
    adId: String(placed.sequence),
    adProgramDateTime: toIsoDate(placed),
    adSystem: ad.adSystem,
    adTitle: ad.title,
    adParameters: linear?.adParameters?.text ?? '',
    vastAdId: ad.id ?? '',
    creativeId: reportable.creativeId,
    creativeSequence: String(creative?.sequence ?? ''),
    skipOffset: skipMs === undefined ? null : toIsoDuration(skipMs),
    clickThrough: textOrNull(linear?.clickThrough?.url),
    trackingEvents: trackingEvents.sort((a, b) => a.startTimeInSeconds - b.startTimeInSeconds),
    playerEvents: [...urls].map(([eventType, beaconUrls]) => ({ eventType, beaconUrls })),
    adVerifications: ad.verifications.map(toVerification),
    companionAds: ad.creatives.flatMap(
      ({ companionAds, sequence }) => companionAds?.companions.map((each) => toCompanion(each, sequence, placed)) ?? [],
    ),
    extensions: ad.extensions.map(({ type = '', xml }) => ({ type, content: xml })),
    mediaFiles: {
      mezzanine: linear?.mezzanines[0]?.url ?? '',
      mediaFilesList: linear?.mediaFiles.map(toMediaFile) ?? [],
    },
  };
}

/** Describes a break as an avail of MediaTailor's tracking feed. Slate is part of its length, but is not an ad. */
export function toTrackedAvail(
  placedBreak: PlacedBreak,
  reportable: ReportableAd[],
  { breakMs, breakStart, breakEnd }: { breakMs: number; breakStart: string; breakEnd: string },
): TrackedAvail {
  const last = placedBreak.clips.at(-1);
  return {
    ...toTiming(placedBreak, placedBreak.durationMs),
    availId: String(placedBreak.sequence),
    availProgramDateTime: toIsoDate(placedBreak),
    adMarkerDuration: toIsoDuration(breakMs),
    ads: placedBreak.clips.flatMap((placed) => {
      const ad = reportable[placed.clipIndex];
      return ad ? toTrackedAd(placed, ad) : [];
    }),
    adBreakTrackingEvents: [
      ...eventAt(placedBreak, 'breakStart', [breakStart]),
      ...eventAt(last?.at(last.durationMs), 'breakEnd', [breakEnd]),
    ],
    nonLinearAdsList: [],
    meta: null,
  };
}
