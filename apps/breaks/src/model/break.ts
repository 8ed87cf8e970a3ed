import type { LiveBreak } from '#domain/breaks';
import type { Payload } from '#domain/events';
import type { AdBreak, Prisma } from '#platform/database';
import { toLiveBreak } from '#shared/read-models';
import type { Announcement } from './announcement';

/** A signal from a cue, with the time at which the cues service took it in. */
export type Cue = Omit<Payload<'cue.detected'>, 'channelId'> & { receivedMs: number };

/** A cue-out that belongs to a break. An `inner` one marks a part of it, such as a single ad. */
export type RecordedCue = Cue & { inner?: boolean };

export const END_CAUSES = ['duration', 'cap', 'cue_in', 'cancel', 'next_break'] as const;

/** A break, with what only this service needs to know of it. */
export interface Break extends LiveBreak {
  announcement?: Announcement;
  markerId?: string;
  cues: RecordedCue[];
  endedBy?: (typeof END_CAUSES)[number];
}

export type StartedBreak = Break & { startMs: number; endMs: number; detectedMs: number };
export type BreakFields = Omit<Break, 'id' | 'channelId' | 'revision'>;

export const PENDING_STATES = ['SCHEDULED', 'DECISIONED'];
export const isPending = ({ state }: Pick<Break, 'state'>): boolean => PENDING_STATES.includes(state);
export const isStarted = (each: Break): each is StartedBreak => each.state === 'COMPLETE' && each.startMs !== undefined;

export function toBreak(row: AdBreak): Break {
  return {
    ...toLiveBreak(row),
    announcement: (row.notice ?? undefined) as Announcement | undefined,
    markerId: row.markerId ?? undefined,
    cues: row.cues as RecordedCue[],
    endedBy: (row.endedBy ?? undefined) as Break['endedBy'],
  };
}

const toDate = (timeMs?: number): Date | null => (timeMs === undefined ? null : new Date(timeMs));

export function toColumns(fields: BreakFields): Omit<Prisma.AdBreakUncheckedCreateInput, 'channelId'> {
  const { adBreakId, state, origin, expectedDurationMs, macros, adTagParams, announcement, cues } = fields;
  return {
    adBreakId,
    state,
    origin,
    expectedDurationMs,
    macros,
    adTagParams,
    notice: announcement,
    cues,
    sequence: fields.sequence ?? null,
    createdAt: new Date(fields.createdMs),
    expectedStartAt: toDate(fields.expectedStartMs),
    startAt: toDate(fields.startMs),
    detectedDurationMs: fields.detectedDurationMs ?? null,
    endAt: toDate(fields.endMs),
    scte35: fields.scte35 ?? null,
    markerId: fields.markerId ?? null,
    detectedAt: toDate(fields.detectedMs),
    endedBy: fields.endedBy ?? null,
    dueAt: toDate(fields.dueMs),
    calledOffAt: toDate(fields.calledOffMs),
  };
}
