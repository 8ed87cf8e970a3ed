import type { Container } from '#formats/hls';
import { shiftFragments, tagFragments } from './fragmented-mp4';
import type { TimedId } from './id3';
import { shiftTransportStream, tagTransportStream } from './transport-stream';

/** Returns a copy of a packaged segment with timed ID3 added: as a stream in TS, and as `emsg` boxes in fMP4. */
export const tagSegment = (container: Container, segment: Buffer, ids: readonly TimedId[]): Buffer =>
  container === 'ts' ? tagTransportStream(segment, ids) : tagFragments(segment, ids);

/**
 * Joins packaged segments of one profile into one, shifting each in time so that several clips play without a
 * discontinuity between them. Tag the segments before joining them. In fMP4, any clip's init section serves for all.
 */
export function joinSegments(container: Container, parts: readonly { bytes: Buffer; shiftMs: number }[]): Buffer {
  const shift = container === 'ts' ? shiftTransportStream : shiftFragments;
  return Buffer.concat(parts.map(({ bytes, shiftMs }) => shift(bytes, shiftMs)));
}
