import { toMs } from '#basics/units';
import type { ChannelSettings } from '#domain/channels';
import { type Break, isStarted } from '../model/break';
import { MAX_BREAK_MS } from './cue-comparison';

/** What a cue-out or a signed pod request says about the break that it puts on air. */
export interface Detection {
  detectedMs: number;
  startMs: number;
  durationMs?: number;
  scte35?: string;
}

/** Rounds and limits a stated duration. Returns undefined for one below a millisecond, which counts as unstated. */
export const toStatedLengthMs = (durationMs?: number): number | undefined =>
  durationMs !== undefined && durationMs >= 1 ? Math.min(Math.round(durationMs), MAX_BREAK_MS) : undefined;

/**
 * Returns the fields of a break that goes on air. With no stated length, it lasts as long as was announced, or else for
 * the channel's default duration. `known` is the stored break, if it exists.
 */
export function toOnAirFields(detection: Detection, settings: ChannelSettings, known?: Break) {
  const { detectedMs, startMs } = detection;
  const detectedDurationMs = known?.detectedDurationMs ?? toStatedLengthMs(detection.durationMs);
  const lengthMs = detectedDurationMs ?? known?.expectedDurationMs ?? toMs(settings.cues.defaultDuration);
  return {
    detectedMs: known && isStarted(known) ? known.detectedMs : detectedMs,
    startMs,
    endMs: startMs + lengthMs,
    endedBy: detectedDurationMs === undefined && !known?.announcement ? 'cap' : 'duration',
    detectedDurationMs,
    expectedDurationMs: known?.expectedDurationMs ?? lengthMs,
    scte35: detection.scte35 ?? known?.scte35,
  } as const;
}
