import { mpegCrc32 } from '#formats/scte35';
import { PackagingError } from '../packaging-error';
import { buildId3Tag, type TimedId } from './id3';

// These functions read only what our own ffmpeg wrote: one programme, whose tables each fit in one packet.

const PACKET_SIZE = 188;
const MIN_PACKETS = 24;
const PMT_PID = 0x1000;
const ID3_PID = 0x01f0;
const TICKS_PER_MS = 90;
const CLOCK_MODULUS = 2 ** 33;

/** Apple's Timed Metadata for HLS §2: the metadata pointer descriptor, and the stream with its metadata descriptor. */
const ID3_FORMAT = 'ffff49443320ff4944332000';
const POINTER_DESCRIPTOR = Buffer.from(`250f${ID3_FORMAT}1f0001`, 'hex');
const ID3_STREAM = Buffer.from(`15${(0xe000 | ID3_PID).toString(16)}f00f260d${ID3_FORMAT}0f`, 'hex');

const invalid = (why: string) => new PackagingError('SEGMENT_INVALID', `not a packaged transport stream: ${why}`);

function splitPackets(bytes: Buffer): Buffer[] {
  const packets = [];
  for (let at = 0; at < bytes.length; at += PACKET_SIZE) {
    if (bytes[at] !== 0x47 || at + PACKET_SIZE > bytes.length) throw invalid(`no whole packet at byte ${at}`);
    packets.push(bytes.subarray(at, at + PACKET_SIZE));
  }
  return packets;
}

const pidOf = (packet: Buffer): number => packet.readUInt16BE(1) & 0x1fff;
const hasAdaptation = (packet: Buffer): boolean => (packet.readUInt8(3) & 0x20) !== 0;
const hasFlags = (packet: Buffer): boolean => hasAdaptation(packet) && packet.readUInt8(4) > 0;
const payloadOf = (packet: Buffer): Buffer => packet.subarray(hasAdaptation(packet) ? 5 + packet.readUInt8(4) : 4);

/** Returns the PTS and DTS fields of a packet that starts a PES packet, and none for any other. */
function findTimestampFields(packet: Buffer): Buffer[] {
  if ((packet.readUInt8(1) & 0x40) === 0) return [];
  const pes = payloadOf(packet);
  if (pes.length < 14 || pes.readUIntBE(0, 3) !== 1) return [];
  const count = [0, 0, 1, 2][pes.readUInt8(7) >> 6];
  return [pes.subarray(9, 14), pes.subarray(14, 19)].slice(0, count);
}

const readTicks = (field: Buffer): number =>
  ((field.readUInt8(0) >> 1) & 7) * 2 ** 30 + (field.readUInt16BE(1) >> 1) * 2 ** 15 + (field.readUInt16BE(3) >> 1);

function writeTicks(field: Buffer, unwrapped: number): void {
  const ticks = unwrapped % CLOCK_MODULUS;
  field.writeUInt8((field.readUInt8(0) & 0xf0) | (Math.floor(ticks / 2 ** 30) << 1) | 1, 0);
  field.writeUInt16BE(((Math.floor(ticks / 2 ** 15) % 2 ** 15) << 1) | 1, 1);
  field.writeUInt16BE(((ticks % 2 ** 15) << 1) | 1, 3);
}

/**
 * Returns a copy of the segment with every timestamp shifted by `shiftMs`. The first packet of each stream is flagged
 * as a discontinuity, so that its continuity counter may jump.
 */
export function shiftTransportStream(segment: Buffer, shiftMs: number): Buffer {
  const copy = Buffer.from(segment);
  const ticks = Math.round(shiftMs * TICKS_PER_MS);
  const seen = new Set<number>();
  for (const packet of splitPackets(copy)) {
    for (const field of findTimestampFields(packet)) writeTicks(field, readTicks(field) + ticks);
    const isFirst = !seen.has(pidOf(packet));
    seen.add(pidOf(packet));
    if (!hasFlags(packet)) continue;
    if (isFirst) packet.writeUInt8(packet.readUInt8(5) | 0x80, 5);
    if ((packet.readUInt8(5) & 0x10) === 0) continue;
    // The PCR is 33 bits of the 90 kHz clock, then 15 other bits.
    packet.writeUIntBE((packet.readUIntBE(6, 6) + ticks * 2 ** 15) % 2 ** 48, 6, 6);
  }
  return copy;
}

/** Returns a copy of a PMT packet that also declares the ID3 stream. */
function withId3Stream(packet: Buffer): Buffer {
  const payload = payloadOf(packet);
  const old = payload.subarray(1 + payload.readUInt8(0));
  const rest = old.subarray(12, 3 + (old.readUInt16BE(1) & 0xfff) - 4);
  const section = Buffer.concat([old.subarray(0, 12), POINTER_DESCRIPTOR, rest, ID3_STREAM, Buffer.alloc(4)]);
  section.writeUInt16BE(0xb000 | (section.length - 3), 1);
  // The table gets a new version number, or a demuxer that has seen the content's table would not read this one.
  section.writeUInt8(0xc1 | ((old.readUInt8(5) + 2) & 0x3e), 5);
  section.writeUInt16BE(old.readUInt16BE(10) + POINTER_DESCRIPTOR.length, 10);
  section.writeUInt32BE(mpegCrc32(section.subarray(0, -4)), section.length - 4);
  const header = packet.subarray(0, PACKET_SIZE - payload.length);
  return Buffer.concat([header, Buffer.from([0]), section, Buffer.alloc(PACKET_SIZE, 0xff)], PACKET_SIZE);
}

function buildId3Packet(mediaId: string, ticks: number, index: number): Buffer {
  const tag = buildId3Tag(mediaId);
  const pes = Buffer.concat([Buffer.from([0, 0, 1, 0xbd, 0, 8 + tag.length, 0x84, 0x80, 5, 0x21, 0, 1, 0, 1]), tag]);
  if (pes.length > PACKET_SIZE - 6) throw new PackagingError('SEGMENT_INVALID', 'a media id must fit in 146 bytes');
  writeTicks(pes.subarray(9, 14), ticks);
  const packet = Buffer.alloc(PACKET_SIZE, 0xff);
  // Each segment is tagged alone, so its first packet declares that the counter starts again.
  const adaptation = [PACKET_SIZE - 5 - pes.length, index === 0 ? 0x80 : 0];
  packet.set([0x47, 0x40 | (ID3_PID >> 8), ID3_PID & 0xff, 0x30 | (index & 0x0f), ...adaptation]);
  packet.set(pes, PACKET_SIZE - pes.length);
  return packet;
}

/** Returns a copy that carries the ids in an ID3 stream, each before the first media that is due at or after it. */
export function tagTransportStream(segment: Buffer, ids: readonly TimedId[]): Buffer {
  const packets = splitPackets(segment);
  const ticks = packets.map((packet) => findTimestampFields(packet).map(readTicks)[0]);
  // The clock is that of the first stream, which is the video where there is any.
  const firstPid = packets.reduce(
    (pid, packet, at) => (ticks[at] === undefined ? pid : Math.min(pid, pidOf(packet))),
    Infinity,
  );
  const start = ticks[packets.findIndex((packet, at) => ticks[at] !== undefined && pidOf(packet) === firstPid)];
  if (start === undefined || !packets.some((packet) => pidOf(packet) === PMT_PID)) throw invalid('it has no programme');
  const pending = ids
    .toSorted((a, b) => a.offsetMs - b.offsetMs)
    .map(({ mediaId, offsetMs }, index) => {
      const due = start + Math.round(offsetMs * TICKS_PER_MS);
      return { due, packet: buildId3Packet(mediaId, due, index) };
    });
  const output = [];
  for (const [at, packet] of packets.entries()) {
    while (pending[0] && pending[0].due <= (ticks[at] ?? -1)) {
      output.push(pending[0].packet);
      pending.shift();
    }
    output.push(pidOf(packet) === PMT_PID ? withId3Stream(packet) : packet);
  }
  return Buffer.concat([...output, ...pending.map((id) => id.packet)]);
}

/** Returns the null packets to add to a segment that is too short for a demuxer to recognise. There may be none. */
export function buildPadding(segmentSize: number): Buffer {
  const packet = Buffer.alloc(PACKET_SIZE, 0xff).fill(Buffer.from([0x47, 0x1f, 0xff, 0x10]), 0, 4);
  return Buffer.alloc(Math.max(0, MIN_PACKETS * PACKET_SIZE - segmentSize), packet);
}
