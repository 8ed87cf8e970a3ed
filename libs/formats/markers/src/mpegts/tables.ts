import { mpegCrc32 } from '#formats/scte35';
import { lengthAt, pidOf } from './packet';

export const StreamType = { timedMetadata: 0x15, scte35: 0x86 } as const;

export interface ProgramMap {
  programNumber: number;
  pcrPid: number;
  streams: { type: number; pid: number }[];
}

/** Returns the bytes between a table's header and its CRC, or undefined if it is damaged or not yet in force. */
function readTableBody(section: Buffer, tableId: number): Buffer | undefined {
  const usable = section.length >= 12 && section[0] === tableId && section[5]! & 1 && mpegCrc32(section) === 0;
  return usable ? section.subarray(8, -4) : undefined;
}

/**
 * Parses a program association table (ISO/IEC 13818-1 §2.4.4.3) into the PID of each programme's map, by programme
 * number.
 */
export function parsePat(section: Buffer): Map<number, number> | undefined {
  const body = readTableBody(section, 0x00);
  if (!body) return undefined;
  const programs = new Map<number, number>();
  for (let at = 0; at + 4 <= body.length; at += 4) programs.set(body.readUInt16BE(at), pidOf(body, at + 2));
  // Number zero names the network table.
  programs.delete(0);
  return programs;
}

/** Parses a program map table (ISO/IEC 13818-1 §2.4.4.8). */
export function parsePmt(section: Buffer): ProgramMap | undefined {
  const body = readTableBody(section, 0x02);
  if (!body || body.length < 4) return undefined;
  const streams = [];
  for (let at = 4 + lengthAt(body, 2); at + 5 <= body.length; at += 5 + lengthAt(body, at + 3)) {
    streams.push({ type: body[at]!, pid: pidOf(body, at + 1) });
  }
  return { programNumber: section.readUInt16BE(3), pcrPid: pidOf(body, 0), streams };
}
