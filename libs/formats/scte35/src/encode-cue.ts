import { BitWriter } from './bit-writer';
import { mpegCrc32 } from './crc32';
import { Scte35Error } from './scte35-error';
import { MAX_SECTION_BYTES, parseSection, type SectionInput, TABLE_ID } from './section-schema';
import { commandBytes } from './write-commands';
import { descriptorLoopBytes } from './write-descriptors';

/** The size of the header, the descriptor loop's length and the CRC together. */
const FIXED_BYTES = 20;

/**
 * Validates a section and encodes it, with its lengths and CRC. Throws only `Scte35Error`.
 *
 * @example
 * ```ts
 * import { decodeCue, encodeCue, timeSignal } from 'breakwater/scte35';
 *
 * const cue = timeSignal({ ptsTime: 900_000 });
 * const edited = encodeCue({ ...cue, ptsAdjustment: 45_000 });
 * edited.length; // => 25
 * decodeCue(edited.toString('base64')).ptsAdjustment; // => 45_000
 * ```
 */
export function encodeCue(input: SectionInput): Buffer {
  const section = parseSection(input);
  const command = commandBytes(section);
  const descriptors = descriptorLoopBytes(section.descriptors);
  const size = FIXED_BYTES + command.length + descriptors.length;
  if (size > MAX_SECTION_BYTES) {
    throw new Scte35Error('CUE_TOO_LARGE', `the cue takes ${size} bytes; the most is ${MAX_SECTION_BYTES}`);
  }

  const writer = new BitWriter().uint(TABLE_ID, 8);
  // The zeros mean that the section is short, not private and not encrypted.
  writer.uint(0, 2).uint(section.sapType, 2);
  writer.uint(size - 3, 12);
  writer.uint(section.protocolVersion, 8).uint(0, 7);
  writer.uint(section.ptsAdjustment, 33).uint(section.cwIndex, 8).uint(section.tier, 12);
  writer.uint(command.length, 12).uint(section.spliceCommandType, 8).bytes(command);
  writer.uint(descriptors.length, 16).bytes(descriptors);
  return writer.uint(mpegCrc32(writer.toBuffer()), 32).toBuffer();
}
