import { encodeCue, PTS_MODULUS, secondsToTicks, spliceInsert } from '#formats/scte35';

/** A break as the encoder knows it. The cues are SCTE-35 splice_insert sections, in Base64. */
export interface PlannedBreak {
  adBreakId: string;
  startMs: number;
  durationMs: number;
  eventId: number;
  cueOut: string;
  cueIn: string;
}

/** The stream's 90 kHz clock follows the wall clock, so it carries on across a restart. */
export const ptsAt = (timeMs: number): number => secondsToTicks(timeMs / 1000) % PTS_MODULUS;

const encodeSpliceInsert = (fields: Parameters<typeof spliceInsert>[0]): string =>
  encodeCue(spliceInsert(fields)).toString('base64');

/** Plans a break and its cues. The ids come from the second in which it starts, so they are unique in a channel. */
export function planBreak(startMs: number, durationMs: number): PlannedBreak {
  const eventId = Math.floor(startMs / 1000) % 2 ** 32;
  return {
    adBreakId: `break-${new Date(startMs).toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`,
    startMs,
    durationMs,
    eventId,
    cueOut: encodeSpliceInsert({
      spliceEventId: eventId,
      outOfNetworkIndicator: true,
      ptsTime: ptsAt(startMs),
      breakDuration: { duration: secondsToTicks(durationMs / 1000) },
    }),
    cueIn: encodeSpliceInsert({
      spliceEventId: eventId,
      outOfNetworkIndicator: false,
      ptsTime: ptsAt(startMs + durationMs),
    }),
  };
}
