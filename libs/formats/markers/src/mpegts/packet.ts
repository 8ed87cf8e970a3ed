import { PACKET_BYTES } from './packet-splitter';

/** A transport stream packet (ISO/IEC 13818-1 §2.4.3.2). */
export interface Packet {
  /** Whether a section or a PES packet starts in this payload. */
  unitStart: boolean;
  counter: number;
  /** The 90 kHz part of the program clock reference. */
  pcrTicks?: number;
  discontinuity: boolean;
  /** The payload. It is empty if there is none or it is scrambled. */
  payload: Buffer;
}

export const pidOf = (bytes: Buffer, at = 1): number => bytes.readUInt16BE(at) & 0x1fff;

export const lengthAt = (bytes: Buffer, at: number): number => bytes.readUInt16BE(at) & 0xfff;

/** Parses a packet. Returns undefined if the demodulator has marked it as damaged. */
export function parsePacket(bytes: Buffer): Packet | undefined {
  if (bytes[1]! & 0x80) return undefined;
  const control = bytes[3]!;
  const adaptationBytes = control & 0x20 ? 1 + bytes[4]! : 0;
  const flags = adaptationBytes > 1 ? bytes[5]! : 0;
  const readable = (control & 0xd0) === 0x10;
  return {
    unitStart: Boolean(bytes[1]! & 0x40),
    counter: control & 0x0f,
    pcrTicks: flags & 0x10 && adaptationBytes >= 8 ? bytes.readUInt32BE(6) * 2 + (bytes[10]! >> 7) : undefined,
    discontinuity: Boolean(flags & 0x80),
    payload: bytes.subarray(readable ? 4 + adaptationBytes : PACKET_BYTES),
  };
}

/**
 * Returns the presentation time in the header of a PES packet (§2.4.3.6), if these bytes start a packet that has one.
 */
export function pesPts(pes: Buffer): number | undefined {
  if (pes.length < 14 || pes.readUIntBE(0, 3) !== 1 || pes[6]! >> 6 !== 2 || !(pes[7]! & 0x80)) return undefined;
  return ((pes[9]! >> 1) & 7) * 2 ** 30 + (pes.readUInt16BE(10) >> 1) * 2 ** 15 + (pes.readUInt16BE(12) >> 1);
}
