import type { BreakState, LiveBreak } from '#domain/breaks';
import type { AdBreak } from '#platform/database';

export function toLiveBreak(row: AdBreak): LiveBreak {
  return {
    id: row.id,
    channelId: row.channelId,
    adBreakId: row.adBreakId,
    revision: row.revision,
    state: row.state as BreakState,
    origin: row.origin as LiveBreak['origin'],
    sequence: row.sequence ?? undefined,
    createdMs: row.createdAt.getTime(),
    expectedStartMs: row.expectedStartAt?.getTime(),
    expectedDurationMs: row.expectedDurationMs,
    startMs: row.startAt?.getTime(),
    detectedMs: row.detectedAt?.getTime(),
    detectedDurationMs: row.detectedDurationMs ?? undefined,
    endMs: row.endAt?.getTime(),
    dueMs: row.dueAt?.getTime(),
    calledOffMs: row.calledOffAt?.getTime(),
    scte35: row.scte35 ?? undefined,
    macros: row.macros as Record<string, string>,
    adTagParams: row.adTagParams as Record<string, string>,
  };
}
