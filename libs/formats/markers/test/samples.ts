import { encodeCue, spliceInsert, timeSignal } from '#formats/scte35';
import { pesPackets, Pid, sectionPackets } from '../../../../test/support/transport-stream';

export const T0 = Date.parse('2030-05-01T20:00:00Z');
export const at = (seconds) => new Date(T0 + seconds * 1000).toISOString();

export const cueOut = (spliceEventId, seconds?, fields = {}) =>
  encodeCue(
    spliceInsert({
      spliceEventId,
      outOfNetworkIndicator: true,
      breakDuration: seconds && { duration: seconds * 90_000 },
      ...fields,
    }),
  );
export const cueIn = (spliceEventId, fields = {}) =>
  encodeCue(spliceInsert({ spliceEventId, outOfNetworkIndicator: false, ...fields }));
export const cueCancel = (spliceEventId) =>
  encodeCue(spliceInsert({ spliceEventId, spliceEventCancelIndicator: true }));

/** A time_signal with a descriptor for each `[eventId, typeId, seconds]`. */
export function segmentationCue(...events) {
  const descriptors = events.map(([segmentationEventId, segmentationTypeId, seconds]) => ({
    kind: 'segmentation',
    segmentationEventId,
    segmentationTypeId,
    segmentationDuration: seconds && seconds * 90_000,
  }));
  return encodeCue(timeSignal({ descriptors }));
}

export const hex = (cue) => `0x${cue.toString('hex')}`;
export const base64 = (cue) => cue.toString('base64');

export const DATED = `#EXT-X-PROGRAM-DATE-TIME:${at(0)}`;
export const range = (id, seconds, rest) => `#EXT-X-DATERANGE:ID="${id}",START-DATE="${at(seconds)}",${rest}`;

/** A media playlist. Strings are tags, and a number stands for that many segments of six seconds. */
export function playlist(...items) {
  const lines = items.flatMap((item) => (typeof item === 'number' ? Array(item).fill('#EXTINF:6.0,\nmedia.ts') : item));
  return ['#EXTM3U', '#EXT-X-TARGETDURATION:6', ...lines, ''].join('\n');
}

export const mpd = (periods, attributes = '') => `<MPD type="dynamic" ${attributes}>${periods}</MPD>`;
export const eventStream = (events, attributes = '') =>
  `<EventStream schemeIdUri="urn:scte:scte35:2014:xml+bin" ${attributes}>${events}</EventStream>`;
export const binaryEvent = (cue, attributes) =>
  `<Event ${attributes}><Signal><Binary>${base64(cue)}</Binary></Signal></Event>`;

export const esam = (
  content,
) => `<e:SignalProcessingEvent xmlns:e="urn:cablelabs:iptvservices:esam:xsd:signal:1" xmlns:s="urn:cablelabs:md:xsd:signaling:3.0">
  <e:AcquiredSignal acquisitionPointIdentity="cup &amp; &quot;final&quot;" acquisitionSignalID="s1">
    <s:UTCPoint utcPoint="${at(8)}"/>${content}
  </e:AcquiredSignal>
</e:SignalProcessingEvent>`;

export function emsg({
  version,
  time,
  cue,
  timescale = 1000,
  duration = 0xffffffff,
  scheme = 'urn:scte:scte35:2013:bin',
}) {
  const words = (...values) => Buffer.from(values.map((value) => value.toString(16).padStart(8, '0')).join(''), 'hex');
  const strings = Buffer.from(`${scheme}\x001\0`);
  const fields =
    version === 0
      ? [strings, words(timescale, time, duration, 7)]
      : [words(timescale, Math.floor(time / 2 ** 32), time % 2 ** 32, duration, 7), strings];
  const body = Buffer.concat([Buffer.from('emsg'), Buffer.of(version, 0, 0, 0), ...fields, cue]);
  return Buffer.concat([words(body.length + 4), body]);
}

/** A transport stream, from packets and lists of packets. */
export const transportStream = (...parts) => Buffer.concat(parts.flat());
export const cuePackets = (...cues) => sectionPackets(Pid.cues, ...cues);
export const id3Packets = (ptsTicks, tag) => pesPackets(Pid.id3, ptsTicks, tag);

/** Returns each break as its start and end in seconds. */
export const spans = (breaks) =>
  breaks.map(({ startOffsetMs, endOffsetMs }) => [startOffsetMs / 1000, endOffsetMs && endOffsetMs / 1000]);
export const codes = (faults) => faults.map(({ code }) => code);
