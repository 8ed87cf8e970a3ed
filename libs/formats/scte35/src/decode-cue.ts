import { BitReader } from './bit-reader';
import { COMMAND_NAMES, CommandType } from './command-schemas';
import { mpegCrc32 } from './crc32';
import { cueBytes, hexNumber } from './cue-text';
import { readPrivateBytes, readSpliceInsert, readSpliceSchedule, readSpliceTime } from './read-commands';
import { readDescriptors } from './read-descriptors';
import { Scte35Error } from './scte35-error';
import { MAX_SECTION_BYTES, type SpliceInfoSection, TABLE_ID } from './section-schema';

const CRC_BYTES = 4;
const MIN_SECTION_BYTES = 20;
/** Older encoders write this in place of the command's length. */
const LENGTH_NOT_STATED = 0xfff;

function sectionEnd(bytes: Buffer): number {
  const header = new BitReader(bytes, 'cue', 0, bytes.length);
  const tableId = header.uint('tableId', 8);
  if (tableId !== TABLE_ID) {
    throw new Scte35Error('CUE_NOT_SCTE35', `is ${hexNumber(tableId)}, but a cue starts with 0xFC`, 'tableId', 0);
  }
  header.reserved(4);
  const end = 3 + header.uint('sectionLength', 12);
  if (end > MAX_SECTION_BYTES) {
    throw new Scte35Error('CUE_TOO_LARGE', `a cue has at most ${MAX_SECTION_BYTES} bytes`, 'sectionLength', 1);
  }
  const needed = Math.max(end, MIN_SECTION_BYTES);
  const present = Math.min(end, bytes.length);
  if (present < needed) {
    throw new Scte35Error('CUE_TRUNCATED', `the cue needs ${needed} bytes but has ${present}`, 'sectionLength', 1);
  }
  return end;
}

function checkIntegrity(bytes: Buffer, end: number): void {
  const stated = bytes.readUInt32BE(end - CRC_BYTES);
  const computed = mpegCrc32(bytes.subarray(0, end - CRC_BYTES));
  if (stated !== computed) {
    const problem = `CRC mismatch: the cue says ${hexNumber(stated, 8)} but its bytes give ${hexNumber(computed, 8)}`;
    throw new Scte35Error('CUE_CRC_MISMATCH', problem, 'crc32', end - CRC_BYTES);
  }
  // Padding is harmless, but any other bytes may be a second cue, which must not be dropped silently.
  if (bytes.length > end && bytes.subarray(end).some((byte) => byte !== 0xff && byte !== 0)) {
    const problem = `${bytes.length - end} more bytes follow the cue; send one cue at a time`;
    throw new Scte35Error('CUE_TRAILING_BYTES', problem, 'sectionLength', 1);
  }
}

function readHeader(reader: BitReader) {
  reader.reserved(2);
  const sapType = reader.uint('sapType', 2);
  reader.uint('sectionLength', 12);
  const protocolVersion = reader.uint('protocolVersion', 8);
  if (reader.flag('encryptedPacket')) {
    throw new Scte35Error('CUE_ENCRYPTED', 'the cue is encrypted; send it in the clear', 'encryptedPacket', 4);
  }
  reader.uint('encryptionAlgorithm', 6);
  return {
    sapType,
    protocolVersion,
    ptsAdjustment: reader.uint('ptsAdjustment', 33),
    cwIndex: reader.uint('cwIndex', 8),
    tier: reader.uint('tier', 12),
  };
}

function command<Type extends keyof typeof COMMAND_NAMES, Command>(spliceCommandType: Type, spliceCommand: Command) {
  return { spliceCommandType, spliceCommandName: COMMAND_NAMES[spliceCommandType], spliceCommand };
}

function readCommand(section: BitReader) {
  const length = section.uint('spliceCommandLength', 12);
  const type = section.uint('spliceCommandType', 8);
  const reader = length === LENGTH_NOT_STATED ? section : section.enter('spliceCommand', length);
  switch (type) {
    case CommandType.spliceNull:
      return command(CommandType.spliceNull, {});
    case CommandType.spliceSchedule:
      return command(CommandType.spliceSchedule, readSpliceSchedule(reader));
    case CommandType.spliceInsert:
      return command(CommandType.spliceInsert, readSpliceInsert(reader));
    case CommandType.timeSignal:
      return command(CommandType.timeSignal, readSpliceTime(reader));
    case CommandType.bandwidthReservation:
      return command(CommandType.bandwidthReservation, {});
    case CommandType.privateCommand: {
      if (length === LENGTH_NOT_STATED) {
        throw new Scte35Error('CUE_UNSUPPORTED', 'a private command must state its length', 'spliceCommandLength', 11);
      }
      const identifier = reader.uint('identifier', 32);
      return command(CommandType.privateCommand, { identifier, privateBytes: readPrivateBytes(reader) });
    }
    default:
      throw new Scte35Error('CUE_UNSUPPORTED', `${hexNumber(type)} is reserved`, 'spliceCommandType', 13);
  }
}

/**
 * Decodes one splice_info_section (SCTE 35 2022b §9.6) from base64, hex or bytes, and checks its CRC. Throws only
 * `Scte35Error`.
 *
 * @example
 * ```ts
 * import { CommandType, decodeCue } from 'breakwater/scte35';
 *
 * const cue = decodeCue('0xFC302500000000000000FFF01405000000497FEFFFDCD65000FE005265C0000100000000AED34521');
 * cue.spliceCommandName; // => 'splice_insert'
 * if (cue.spliceCommandType === CommandType.spliceInsert) {
 *   cue.spliceCommand.spliceEventId; // => 73
 * }
 * ```
 */
export function decodeCue(input: string | Uint8Array): SpliceInfoSection {
  const bytes = cueBytes(input);
  const end = sectionEnd(bytes);
  checkIntegrity(bytes, end);
  const reader = new BitReader(bytes, 'section', 1, end - CRC_BYTES);
  // Whatever lies between the descriptors and the CRC is alignment stuffing.
  return Object.assign(readHeader(reader), readCommand(reader), { descriptors: readDescriptors(reader) });
}
