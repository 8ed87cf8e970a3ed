import { CommandType } from './command-schemas';
import { decodeCue } from './decode-cue';
import { encodeCue } from './encode-cue';
import { type EnvelopeInput, parseSection, type SectionInput, type SpliceInfoSection } from './section-schema';

type Type = SpliceInfoSection['spliceCommandType'];
type SectionOf<T extends Type> = Extract<SpliceInfoSection, { spliceCommandType: T }>;
type CommandInput<T extends Type> = NonNullable<Extract<SectionInput, { spliceCommandType: T }>['spliceCommand']>;

/**
 * Makes the builder for one command. A builder takes the command's fields and the section's in one object, and returns
 * the section as `decodeCue` would return it.
 */
function builder<T extends Type, Fields = CommandInput<T>>(spliceCommandType: T) {
  return (fields: Fields & EnvelopeInput): SectionOf<T> => {
    const { sapType, ptsAdjustment, cwIndex, tier, descriptors, ...spliceCommand } = fields;
    const section = { sapType, ptsAdjustment, cwIndex, tier, descriptors, spliceCommandType, spliceCommand };
    return decodeCue(encodeCue(parseSection(section))) as SectionOf<T>;
  };
}

/**
 * Builds a cue with a splice_insert command, which starts, ends or cancels a break. Throws `Scte35Error` if a field is
 * invalid.
 *
 * @example
 * ```ts
 * import { encodeCue, secondsToTicks, spliceInsert } from 'breakwater/scte35';
 *
 * const cue = spliceInsert({
 *   spliceEventId: 73,
 *   outOfNetworkIndicator: true,
 *   ptsTime: 8_000_000_000,
 *   breakDuration: { duration: secondsToTicks(60) },
 *   uniqueProgramId: 1,
 * });
 * encodeCue(cue).toString('base64'); // => '/DAlAAAAAAAAAP/wFAUAAABJf+//3NZQAP4AUmXAAAEAAAAArtNFIQ=='
 * ```
 */
export const spliceInsert = builder(CommandType.spliceInsert);

/**
 * Builds a cue with a time_signal command. Its segmentation descriptors say what happens at that time. Throws
 * `Scte35Error` if a field is invalid.
 *
 * @example
 * ```ts
 * import { signalsOf, timeSignal } from 'breakwater/scte35';
 *
 * const cue = timeSignal({
 *   ptsTime: 900_000,
 *   descriptors: [{ kind: 'segmentation', segmentationEventId: 1, segmentationTypeId: 0x34 }],
 * });
 * signalsOf(cue).map(({ kind, ptsTicks }) => ({ kind, ptsTicks })); // => [{ kind: 'out', ptsTicks: 900_000 }]
 * ```
 */
export const timeSignal = builder(CommandType.timeSignal);

/** Builds a cue with a splice_schedule command, which lists future splices by their time of day. */
export const spliceSchedule = builder(CommandType.spliceSchedule);

/** Builds a cue with a private_command, whose bytes have a meaning only to the owner of its `identifier`. */
export const privateCommand = builder(CommandType.privateCommand);

/** Builds a cue with a splice_null command, which serves as a heartbeat or carries only descriptors. */
export const spliceNull = builder<typeof CommandType.spliceNull, unknown>(CommandType.spliceNull);

/** Builds a cue with a bandwidth_reservation command, which only reserves room in a multiplex. */
export const bandwidthReservation = builder<typeof CommandType.bandwidthReservation, unknown>(
  CommandType.bandwidthReservation,
);
