import type { AdBreak, Prisma } from '#platform/database';
import { toLiveBreak } from '#shared/read-models';
import type { Announcement } from './announcement';
import type { Break, BreakFields, RecordedCue } from './break';

/** Reads a row of `ad_breaks`. The announcement is stored in the column `notice`. */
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

/** Returns the columns to write. An unset field becomes null, since Prisma would leave an undefined one unchanged. */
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

/** Narrows a condition to the breaks that the API shows: those of one channel that have not been deleted. */
export const whereVisible = (channelId: number, where: Prisma.AdBreakWhereInput): Prisma.AdBreakWhereInput => ({
  channelId,
  state: { not: 'DELETED' },
  AND: where,
});
