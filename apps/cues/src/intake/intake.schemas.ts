import { z } from 'zod';
import { formatDuration, formatOptionalTime } from '#basics/units';
import type { Marker } from '#formats/markers';
import { faultSchema } from '../publishing/cue-faults';

export const signalSchema = z.object({
  kind: z.enum(['out', 'in', 'cancel', 'notice']),
  eventId: z.int().optional(),
  segmentationTypeId: z.int().optional(),
  startTime: z.string().optional().describe('Absent when the signal takes effect on receipt.'),
  duration: z.string().optional(),
});

export const receiptSchema = z.object({
  signals: z.array(signalSchema).describe('What the cues ask of breaks. Empty for a cue that asks nothing.'),
  faults: z.array(faultSchema).describe('The parts of a transport stream that could not be read.'),
});
export type Receipt = z.output<typeof receiptSchema>;

export const toSignalView = ({ kind, signal, startMs, durationMs }: Marker): z.output<typeof signalSchema> => ({
  kind,
  eventId: signal?.eventId,
  segmentationTypeId: signal?.segmentationTypeId,
  startTime: formatOptionalTime(startMs),
  duration: durationMs === undefined ? undefined : formatDuration(durationMs),
});
