import { z } from 'zod';
import { hexBytes, uint } from './field-schemas';

/** The values of `spliceCommandType` (SCTE 35 2022b table 7). */
export const CommandType = {
  spliceNull: 0x00,
  spliceSchedule: 0x04,
  spliceInsert: 0x05,
  timeSignal: 0x06,
  bandwidthReservation: 0x07,
  privateCommand: 0xff,
} as const;

export const COMMAND_NAMES = {
  0x00: 'splice_null',
  0x04: 'splice_schedule',
  0x05: 'splice_insert',
  0x06: 'time_signal',
  0x07: 'bandwidth_reservation',
  0xff: 'private_command',
} as const;

const eventIdentity = { spliceEventId: uint(32), eventIdComplianceFlag: z.boolean().default(true) };

const cancelledEvent = z.strictObject({ ...eventIdentity, spliceEventCancelIndicator: z.literal(true) });

const event = z.strictObject({
  ...eventIdentity,
  spliceEventCancelIndicator: z.literal(false).optional(),
  outOfNetworkIndicator: z.boolean(),
  breakDuration: z.strictObject({ autoReturn: z.boolean().default(true), duration: uint(33) }).optional(),
  uniqueProgramId: uint(16).default(0),
  availNum: uint(8).default(0),
  availsExpected: uint(8).default(0),
});

/** An event has either one time for the whole programme or, in component mode, `components`. */
const insertEvent = event
  .extend({
    /** If this is left out, it is true when no time is given. */
    spliceImmediateFlag: z.boolean().optional(),
    ptsTime: uint(33).optional(),
    components: z
      .array(z.strictObject({ componentTag: uint(8), ptsTime: uint(33).optional() }))
      .max(255)
      .optional(),
  })
  .refine((insert) => !insert.components || insert.ptsTime === undefined, {
    path: ['ptsTime'],
    error: 'belongs on each component in component mode',
  })
  .refine((insert) => !(insert.spliceImmediateFlag && statesTime(insert)), {
    path: ['spliceImmediateFlag'],
    error: 'cannot be set together with a ptsTime',
  });

export function statesTime(insert: { ptsTime?: number; components?: { ptsTime?: number }[] }): boolean {
  return (insert.components ?? [insert]).some(({ ptsTime }) => ptsTime !== undefined);
}

const scheduledEvent = event
  .extend({
    /** The splice time, in seconds since 6 January 1980. */
    utcSpliceTime: uint(32).optional(),
    components: z
      .array(z.strictObject({ componentTag: uint(8), utcSpliceTime: uint(32) }))
      .max(255)
      .optional(),
  })
  .refine(({ utcSpliceTime, components }) => (utcSpliceTime === undefined) !== (components === undefined), {
    path: ['utcSpliceTime'],
    error: 'give either this or components',
  });

export const spliceInsertSchema = z.discriminatedUnion('spliceEventCancelIndicator', [cancelledEvent, insertEvent]);

export const spliceScheduleSchema = z.strictObject({
  events: z.array(z.discriminatedUnion('spliceEventCancelIndicator', [cancelledEvent, scheduledEvent])).max(255),
});

export const timeSignalSchema = z.strictObject({ ptsTime: uint(33).optional() });

export const privateCommandSchema = z.strictObject({ identifier: uint(32), privateBytes: hexBytes(4096).default('') });

export type SpliceInsert = z.output<typeof spliceInsertSchema>;
export type SpliceSchedule = z.output<typeof spliceScheduleSchema>;
export type ScheduledEvent = SpliceSchedule['events'][number];
export type SpliceEvent = z.output<typeof event>;
