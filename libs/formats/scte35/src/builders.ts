import { CommandType } from './command-schemas';
import { decodeCue } from './decode-cue';
import { encodeCue } from './encode-cue';
import { type EnvelopeInput, parseSection, type SectionInput, type SpliceInfoSection } from './section-schema';

type Type = SpliceInfoSection['spliceCommandType'];
type SectionOf<T extends Type> = Extract<SpliceInfoSection, { spliceCommandType: T }>;
type CommandInput<T extends Type> = NonNullable<Extract<SectionInput, { spliceCommandType: T }>['spliceCommand']>;

/** A builder takes the command's fields and the section's in one object, and gives what decoding the cue would. */
function builder<T extends Type, Fields = CommandInput<T>>(spliceCommandType: T) {
  return (fields: Fields & EnvelopeInput): SectionOf<T> => {
    const { sapType, ptsAdjustment, cwIndex, tier, descriptors, ...spliceCommand } = fields;
    const section = { sapType, ptsAdjustment, cwIndex, tier, descriptors, spliceCommandType, spliceCommand };
    return decodeCue(encodeCue(parseSection(section))) as SectionOf<T>;
  };
}

export const spliceInsert = builder(CommandType.spliceInsert);
export const timeSignal = builder(CommandType.timeSignal);
export const spliceSchedule = builder(CommandType.spliceSchedule);
export const privateCommand = builder(CommandType.privateCommand);
export const spliceNull = builder<typeof CommandType.spliceNull, unknown>(CommandType.spliceNull);
export const bandwidthReservation = builder<typeof CommandType.bandwidthReservation, unknown>(
  CommandType.bandwidthReservation,
);
