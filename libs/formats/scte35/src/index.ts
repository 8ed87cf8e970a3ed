/**
 * Decodes, builds and encodes SCTE-35 cues, the messages that mark ad breaks in a video stream (SCTE 35 2022b).
 *
 * - `decodeCue` reads a cue from base64, hex or bytes, and `signalsOf` says which breaks it starts, ends or cancels.
 * - `spliceInsert`, `timeSignal` and the other builders make a cue, and `encodeCue` turns it into bytes.
 *
 * Fields have the standard's names in camelCase. Times are ticks of the 90 kHz clock.
 *
 * @packageDocumentation
 */

export { bandwidthReservation, privateCommand, spliceInsert, spliceNull, spliceSchedule, timeSignal } from './builders';
export { CommandType } from './command-schemas';
export { mpegCrc32 } from './crc32';
export { cueBytes, hexNumber, MAX_CUE_TEXT_LENGTH } from './cue-text';
export { decodeCue } from './decode-cue';
export { encodeCue } from './encode-cue';
export { addPts, PTS_MODULUS, ptsDistance, secondsToTicks, TICKS_PER_SECOND, ticksToSeconds } from './pts';
export { Scte35Error, type Scte35ErrorCode } from './scte35-error';
export { parseSection, type SectionInput, type SpliceInfoSection } from './section-schema';
export { ADVERTISEMENT_STARTS, DEFAULT_OPENING_TYPES, kindOfSegmentationType } from './segmentation-types';
export { signalsOf, type Signal, type SignalOptions } from './signals';
