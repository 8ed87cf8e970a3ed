import { z } from 'zod';
import {
  CommandType,
  privateCommandSchema,
  spliceInsertSchema,
  spliceScheduleSchema,
  timeSignalSchema,
} from './command-schemas';
import { descriptorSchema } from './descriptor-schemas';
import { label, uint } from './field-schemas';
import { Scte35Error } from './scte35-error';

export const TABLE_ID = 0xfc;
export const MAX_SECTION_BYTES = 4096;

const envelope = z.strictObject({
  sapType: uint(2).default(3),
  protocolVersion: uint(8).default(0),
  ptsAdjustment: uint(33).default(0),
  cwIndex: uint(8).default(0),
  tier: uint(12).default(0xfff),
  spliceCommandName: label,
  descriptors: z.array(descriptorSchema).max(1024).default([]),
});

const withCommand = <Type extends number, Command extends z.ZodType>(type: Type, spliceCommand: Command) =>
  envelope.extend({ spliceCommandType: z.literal(type), spliceCommand });

const noFields = z.strictObject({}).default({});

const sectionSchema = z.discriminatedUnion('spliceCommandType', [
  withCommand(CommandType.spliceNull, noFields),
  withCommand(CommandType.spliceSchedule, spliceScheduleSchema),
  withCommand(CommandType.spliceInsert, spliceInsertSchema),
  withCommand(CommandType.timeSignal, timeSignalSchema.default({})),
  withCommand(CommandType.bandwidthReservation, noFields),
  withCommand(CommandType.privateCommand, privateCommandSchema),
]);

/**
 * A decoded cue, with times as raw 90 kHz ticks. Fields that follow from the others (lengths, the CRC, and flags that
 * only say that a field is present) are left out, so a section can be edited and encoded again.
 */
export type SpliceInfoSection = z.output<typeof sectionSchema>;

/** A section to encode. Fields that have a default may be left out. */
export type SectionInput = z.input<typeof sectionSchema>;
export type EnvelopeInput = Omit<z.input<typeof envelope>, 'protocolVersion' | 'spliceCommandName'>;

/**
 * Validates a value of unknown shape, such as parsed JSON, as a section, and fills in the defaults. Throws
 * `Scte35Error` with the code `CUE_INVALID_FIELD` if it is not one.
 *
 * @example
 * ```ts
 * import { parseSection } from 'breakwater/scte35';
 *
 * const section = parseSection(JSON.parse('{ "spliceCommandType": 6, "spliceCommand": { "ptsTime": 900000 } }'));
 * section.tier; // => 0xfff
 * ```
 */
export function parseSection(value: unknown): SpliceInfoSection {
  const { data, error } = sectionSchema.safeParse(value);
  if (data) return data;
  const { message, path } = error.issues[0]!;
  throw new Scte35Error('CUE_INVALID_FIELD', message, z.core.toDotPath(path) || undefined);
}
