import { microsToCpm, secondsAtLeast, secondsAtMost, toMs } from '#basics/units';
import type { Channel } from '#domain/channels';
import { toApiCodes } from '#domain/disclosure';
import type { AuctionViewer, Payload } from '#domain/events';
import { SLOTS, type Video } from '#formats/openrtb';
import type { Device } from '#formats/privacy';

/** The part of an `auction.requested` event that describes the break. */
export type AuctionedBreak = Pick<Payload<'auction.requested'>, 'breakKey' | 'airMs' | 'live' | 'pod'>;
type Pod = AuctionedBreak['pod'];

// The codes below come from the lists of AdCOM 1.0.

const DEFAULT_MIMES = ['video/mp4', 'application/x-mpegURL'];
/** VAST 2.0 to 4.3, inline and wrapped. */
const PROTOCOLS = [2, 3, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16];
const START_DELAYS = { pre: 0, mid: -1, post: -2 };
const POD_SEQUENCES = { pre: 1, mid: undefined, post: -1 };
const DEDUPLICATED_ON = { advertiser: 1, category: 2, creative: 3, mediaFile: 4 };
const FULL_SCREEN = 7;

const toWholeSeconds = (duration: string | undefined): number | undefined =>
  duration === undefined ? undefined : Math.round(toMs(duration) / 1000);

/**
 * Returns the fields that limit an ad's length. `rqddurs` may not be sent with a minimum or a maximum (OpenRTB 2.6
 * §3.2.7), so when the channel lists exact lengths, the minimum and maximum narrow that list instead.
 */
function buildLengthLimits(
  { settings }: Channel,
  { minAdMs, maxAdMs = Infinity }: Pod,
  poddur: number,
  toleranceMs: number,
) {
  const minduration = minAdMs && secondsAtLeast(minAdMs, toleranceMs);
  const maxduration = Math.min(poddur, secondsAtMost(maxAdMs, toleranceMs));
  const listed = settings.auction.adDurations?.map((each) => toWholeSeconds(each) ?? 0) ?? [];
  if (listed.length === 0) return { minduration, maxduration };
  const fitting = listed.filter((seconds) => seconds >= (minduration ?? 0) && seconds <= maxduration);
  return { rqddurs: fitting.length > 0 ? fitting : listed };
}

function buildPodDedupe({ separateAdvertisers, separateCategories }: Pod): number[] {
  const { advertiser, category, creative, mediaFile } = DEDUPLICATED_ON;
  return [...(separateAdvertisers ? [advertiser] : []), ...(separateCategories ? [category] : []), creative, mediaFile];
}

/** Builds the part of the OpenRTB `video` object that is the same for every viewer of a break. */
export function buildBreakVideo(channel: Channel, { breakKey, live, pod }: AuctionedBreak): Video {
  const { auction, inventory } = channel.settings;
  const toleranceMs = pod.toleranceMs ?? toMs(channel.settings.pod.tolerance);
  const poddur = Math.max(1, secondsAtMost(pod.durationMs, toleranceMs));
  const position = pod.position ?? (live ? 'mid' : undefined);
  return {
    mimes: DEFAULT_MIMES,
    protocols: PROTOCOLS,
    w: inventory.width,
    h: inventory.height,
    linearity: 1,
    plcmt: 1,
    startdelay: position && START_DELAYS[position],
    playbackmethod: inventory.playbackMethods,
    battr: auction.blockedAttributes,
    podid: breakKey,
    podseq: position && POD_SEQUENCES[position],
    poddur,
    maxseq: pod.maxAds,
    slotinpod: SLOTS.firstOrLast,
    poddedupe: buildPodDedupe(pod),
    ...buildLengthLimits(channel, pod, poddur, toleranceMs),
    mincpmpersec: pod.floorMicrosPerSecond ? microsToCpm(pod.floorMicrosPerSecond) : undefined,
    durfloors: auction.durationFloors?.map(({ minDuration, maxDuration, floorCpm }) => ({
      // A range must state at least one of its ends.
      mindur: toWholeSeconds(minDuration) ?? (maxDuration === undefined ? 0 : undefined),
      maxdur: toWholeSeconds(maxDuration),
      bidfloor: floorCpm,
    })),
  };
}

/** Adds what is known of one viewer's player to the break's `video` object. */
export function buildViewerVideo(
  { settings }: Channel,
  video: Video,
  viewer: AuctionViewer,
  isStitched: boolean,
): Video {
  const device: Device = viewer.device;
  const frameworks = new Set([...(device.apiFrameworks ?? []), ...(device.omidPartnerName ? ['omid'] : [])]);
  const api = toApiCodes([...frameworks]);
  const skippable = settings.inventory.skippable ?? (isStitched ? false : undefined);
  return {
    api: api.length > 0 ? api : undefined,
    skip: skippable === undefined ? undefined : Number(skippable),
    pos: device.type === 'ctv' ? FULL_SCREEN : undefined,
    ...video,
    mimes: device.mimes?.length ? device.mimes : video.mimes,
  };
}
