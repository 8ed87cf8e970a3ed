import { randomUUID } from 'node:crypto';
import { encodeCue, secondsToTicks, spliceInsert, timeSignal } from '#formats/scte35';
import type { ApiClient } from '../../../test/support/api-client';

const base64 = (section) => Buffer.from(encodeCue(section)).toString('base64');
const ticks = (seconds?: number) => (seconds === undefined ? undefined : secondsToTicks(seconds));

/** Returns a splice_insert cue-out in Base64. Times are in seconds, and with no `pts` the splice is immediate. */
export const cueOut = (id: number, seconds?: number, pts?: number) =>
  base64(
    spliceInsert({
      spliceEventId: id,
      outOfNetworkIndicator: true,
      ptsTime: ticks(pts),
      breakDuration: seconds === undefined ? undefined : { autoReturn: true, duration: secondsToTicks(seconds) },
    }),
  );

export const cueIn = (id: number, pts?: number) =>
  base64(spliceInsert({ spliceEventId: id, outOfNetworkIndicator: false, ptsTime: ticks(pts) }));

export const cueCancel = (id: number) => base64(spliceInsert({ spliceEventId: id, spliceEventCancelIndicator: true }));

/** Returns a time_signal in Base64, with a segmentation descriptor for each event. */
export const timeSignalCue = (
  pts: number | undefined,
  ...events: { id: number; type: number; seconds?: number; upid?: object }[]
) =>
  base64(
    timeSignal({
      ptsTime: ticks(pts),
      descriptors: events.map(({ id, type, seconds, upid }) => ({
        kind: 'segmentation' as const,
        segmentationEventId: id,
        segmentationTypeId: type,
        segmentationDuration: ticks(seconds),
        ...upid,
      })),
    }),
  );

export const inSeconds = (seconds: number, fromMs = Date.now()) => new Date(fromMs + seconds * 1000).toISOString();

/** Returns a break's length in seconds, or NaN if it has not been put on air. */
export const lengthInSeconds = ({ startTime, endTime }) => (Date.parse(endTime) - Date.parse(startTime)) / 1000;

/** Creates a channel for one test, and returns helpers that call its routes. */
export async function newChannel(api: ApiClient, settings = {}, network = 'tv') {
  const assetKey = randomUUID();
  const path = `/v1/networks/${network}/channels/${assetKey}`;
  const adBreaks = `/v1/adBreak/networks/${network}/assets/${assetKey}/adBreaks`;
  const { id } = await api.ok('PUT', path, settings);
  return {
    id,
    assetKey,
    path,
    adBreaks,
    announce: (adBreakId: string, fields = {}) =>
      api.ok('POST', `${adBreaks}?adBreakId=${adBreakId}`, { expectedDuration: '30s', ...fields }),
    cue: (scte35: string, startTime?: string) => api.ok('POST', `${path}/cues`, { scte35, startTime }),
    get: (adBreakId: string) => api.ok('GET', `${path}/breaks/${adBreakId}`),
    /** Lists the channel's breaks, oldest first. */
    breaks: async () => (await api.ok('GET', `${path}/breaks`)).breaks.reverse(),
  };
}
