import type { SignalOptions } from '#formats/scte35';
import { tryCue } from '../cue-markers';
import { FaultLog, type Findings } from '../faults';
import type { KeyedMarker } from '../marker';
import { eventMarkers, isScte35Scheme } from './event-markers';

const MAX_BOXES = 10_000;

/**
 * Parses an `emsg` box (ISO/IEC 23009-1 §5.10.3.3). Version 0 has its two strings before its numbers, and version 1
 * after them.
 */
function parseEmsg(box: Buffer) {
  const version = box[0];
  const stringsAt = version === 0 ? 4 : 24;
  const schemeEnd = box.indexOf(0, stringsAt);
  const stringsEnd = schemeEnd < 0 ? 0 : box.indexOf(0, schemeEnd + 1) + 1;
  const numbersEnd = version === 0 ? stringsEnd + 16 : 24;
  if ((version !== 0 && version !== 1) || stringsEnd === 0 || numbersEnd > box.length) return undefined;
  const timescale = box.readUInt32BE(version === 0 ? stringsEnd : 4);
  if (timescale === 0) return undefined;
  return {
    scheme: box.toString('latin1', stringsAt, schemeEnd),
    timescale,
    relative: version === 0,
    time: version === 0 ? box.readUInt32BE(stringsEnd + 4) : Number(box.readBigUInt64BE(8)),
    duration: box.readUInt32BE(numbersEnd - 8),
    id: String(box.readUInt32BE(numbersEnd - 4)),
    message: box.subarray(Math.max(stringsEnd, numbersEnd)),
  };
}

/** Whether the first bytes of a file are a box with which a fragmented MP4 begins. */
export const looksLikeSegment = (head: Buffer): boolean =>
  /^(styp|ftyp|sidx|emsg|prft|moof)$/.test(head.toString('latin1', 4, 8));

/**
 * Finds the SCTE-35 events in the `emsg` boxes of a media segment. Offsets are on the media's own timeline, on which
 * the segment begins at `segmentTimeMs`.
 */
export function scanEmsg(
  segment: Uint8Array,
  segmentTimeMs: number,
  options: SignalOptions = {},
): Findings<KeyedMarker> {
  const bytes = Buffer.from(segment.buffer, segment.byteOffset, segment.length);
  const faults = new FaultLog();
  const markers: KeyedMarker[] = [];
  for (let at = 0, count = 0; at + 8 <= bytes.length && count < MAX_BOXES; count++) {
    const size = bytes.readUInt32BE(at);
    // Sizes 0 and 1 stand for "to the end" and "over 4 GiB", which only the media itself uses.
    if (size < 8) break;
    if (bytes.toString('latin1', at + 4, at + 8) === 'emsg') {
      const report = faults.at(`byte ${at}`);
      const event = parseEmsg(bytes.subarray(at + 8, at + size));
      if (!event) {
        report('DAMAGED_STREAM', 'an emsg box is cut short, or has an unknown version or no timescale');
      } else if (isScte35Scheme(event.scheme)) {
        const offsetMs = (event.relative ? segmentTimeMs : 0) + (event.time / event.timescale) * 1000;
        markers.push(...eventMarkers(tryCue(event.message, options, report), { ...event, offsetMs }));
      }
    }
    at += size;
  }
  return { markers, faults: faults.take() };
}
