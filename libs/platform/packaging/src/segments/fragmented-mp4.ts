import { crc32 } from 'node:zlib';
import { PackagingError } from '../packaging-error';
import { buildId3Tag, type TimedId } from './id3';

// These functions read only what our own ffmpeg wrote, where every segment has a sidx for each track.

/** The scheme that AOM's "Carriage of ID3 Timed Metadata in CMAF" defines. */
const ID3_SCHEME = 'https://aomedia.org/emsg/ID3';

interface Box {
  type: string;
  at: number;
  body: Buffer;
}

const invalid = (why: string) => new PackagingError('SEGMENT_INVALID', `not a packaged fMP4 segment: ${why}`);

function parseBoxes(bytes: Buffer): Box[] {
  const boxes = [];
  for (let at = 0; at < bytes.length;) {
    const size = at + 8 <= bytes.length ? bytes.readUInt32BE(at) : 0;
    if (size < 8 || at + size > bytes.length) throw invalid(`no whole box at byte ${at}`);
    boxes.push({ type: bytes.toString('latin1', at + 4, at + 8), at, body: bytes.subarray(at + 8, at + size) });
    at += size;
  }
  return boxes;
}

const findBoxes = (bytes: Buffer, type: string): Box[] => parseBoxes(bytes).filter((box) => box.type === type);

/** Reads a time field of a full box, which has 64 bits in version 1 and 32 in version 0. */
const readTime = (body: Buffer, at: number): number =>
  body[0] === 1 ? Number(body.readBigInt64BE(at)) : body.readUInt32BE(at);

function shiftTime(body: Buffer, at: number, timescale: number, shiftMs: number): void {
  const time = readTime(body, at) + Math.round((shiftMs * timescale) / 1000);
  if (body[0] === 1) body.writeBigInt64BE(BigInt(time), at);
  else body.writeUInt32BE(time, at);
}

/** Returns a copy of the segment with every timestamp shifted by `shiftMs`. */
export function shiftFragments(segment: Buffer, shiftMs: number): Buffer {
  const copy = Buffer.from(segment);
  const timescales = new Map<number, number>();
  for (const { body } of findBoxes(copy, 'sidx')) {
    timescales.set(body.readUInt32BE(4), body.readUInt32BE(8));
    shiftTime(body, 12, body.readUInt32BE(8), shiftMs);
  }
  for (const { body } of findBoxes(copy, 'emsg')) shiftTime(body, 8, body.readUInt32BE(4), shiftMs);
  for (const traf of findBoxes(copy, 'moof').flatMap((moof) => findBoxes(moof.body, 'traf'))) {
    const [[tfhd], [tfdt]] = [findBoxes(traf.body, 'tfhd'), findBoxes(traf.body, 'tfdt')];
    const timescale = tfhd && timescales.get(tfhd.body.readUInt32BE(4));
    if (!timescale || !tfdt) throw invalid('a track has no clock');
    shiftTime(tfdt.body, 4, timescale, shiftMs);
  }
  return copy;
}

/** Builds a version 1 event message box, whose time is on the track's own clock. */
function buildEmsg(mediaId: string, timescale: number, time: number): Buffer {
  const box = Buffer.concat([Buffer.alloc(32), Buffer.from(`${ID3_SCHEME}\0\0`), buildId3Tag(mediaId)]);
  box.writeUInt32BE(box.length, 0);
  box.write('emsg\x01', 4, 'latin1');
  box.writeUInt32BE(timescale, 12);
  box.writeBigUInt64BE(BigInt(Math.max(0, time)), 16);
  // All ones means that the duration is unknown. Players drop an event whose id they have already seen, so the event's
  // id is derived from the media id.
  box.writeUInt32BE(0xffffffff, 24);
  box.writeUInt32BE(crc32(mediaId), 28);
  return box;
}

/** Returns a copy with an `emsg` for each id. They go before the `sidx`, so that its offsets still hold. */
export function tagFragments(segment: Buffer, ids: readonly TimedId[]): Buffer {
  const [index] = findBoxes(segment, 'sidx');
  if (!index) throw invalid('it has no sidx');
  const [timescale, start] = [index.body.readUInt32BE(8), readTime(index.body, 12)];
  const events = ids.map(({ mediaId, offsetMs }) =>
    buildEmsg(mediaId, timescale, start + Math.round((offsetMs * timescale) / 1000)),
  );
  return Buffer.concat([segment.subarray(0, index.at), ...events, segment.subarray(index.at)]);
}
