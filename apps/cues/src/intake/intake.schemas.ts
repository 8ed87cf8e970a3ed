import { z } from 'zod';
import { formatDuration, formatOptionalTime, timestampSchema } from '#basics/units';
import type { Marker } from '#formats/markers';
import { faultSchema } from '../publishing/cue-faults';

export const cueInputSchema = z.strictObject({
  scte35: z.string().describe('One splice_info_section, in Base64 or hex.'),
  startTime: timestampSchema.nullish().describe('When the splice happens. By default, it happens on receipt.'),
});

export const cueQuerySchema = z.object({
  startTime: timestampSchema.optional().describe("The splice's time, or the time at which a transport stream begins."),
  programNumber: z.coerce
    .number()
    .int()
    .min(1)
    .max(65_535)
    .optional()
    .describe('Read only this programme of a transport stream.'),
});
export type CueQuery = z.output<typeof cueQuerySchema>;

/** One thing that a cue asks for, which the API calls a signal. A section can hold several, or none. */
const signalSchema = z.object({
  kind: z.enum(['out', 'in', 'cancel', 'notice']),
  eventId: z.int().optional(),
  segmentationTypeId: z.int().optional(),
  startTime: z
    .string()
    .optional()
    .describe('When the cue takes effect. It is absent if the cue takes effect on receipt.'),
  duration: z.string().optional(),
});

export const cueReceiptSchema = z.object({
  signals: z
    .array(signalSchema)
    .describe('What the cues ask for, such as the start of a break. It is empty if they ask for nothing.'),
  faults: z.array(faultSchema).describe('The parts of a transport stream that could not be read.'),
});
export type CueReceipt = z.output<typeof cueReceiptSchema>;

export const decodedCueSchema = z.object({
  scte35: z.string().describe('The cue in Base64.'),
  cue: z.looseObject({}).describe("The standard's fields in camelCase, with times in 90 kHz ticks."),
  signals: z.array(signalSchema),
});

export const toSignalView = ({ kind, signal, startMs, durationMs }: Marker): z.output<typeof signalSchema> => ({
  kind,
  eventId: signal?.eventId,
  segmentationTypeId: signal?.segmentationTypeId,
  startTime: formatOptionalTime(startMs),
  duration: durationMs === undefined ? undefined : formatDuration(durationMs),
});
