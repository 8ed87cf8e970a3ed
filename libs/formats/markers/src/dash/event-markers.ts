import type { DecodedCue } from '../cue-markers';
import { type KeyedMarker, shifted } from '../marker';

export const isScte35Scheme = (schemeIdUri = ''): boolean => /^urn:scte:scte35:/i.test(schemeIdUri);

/** An event's duration when it is not known. */
const UNKNOWN_DURATION = 0xffffffff;

/** An event from the MPD or from a segment. */
interface DashEvent {
  id?: string;
  offsetMs: number;
  duration?: number;
  timescale: number;
}

export function eventMarkers(
  cue: DecodedCue | undefined,
  event: DashEvent,
  availabilityStartMs?: number,
): KeyedMarker[] {
  const { id, duration, timescale } = event;
  const offsetMs = Math.round(event.offsetMs);
  const eventMs = duration && duration !== UNKNOWN_DURATION ? Math.round((duration * 1000) / timescale) : undefined;
  return (cue?.markers ?? []).map((marker) => ({
    ...marker,
    key: `${marker.kind} ${id?.slice(0, 32)} ${marker.id} ${offsetMs}`,
    offsetMs,
    startMs: shifted(availabilityStartMs, offsetMs),
    // The cue's duration is preferred, because some packagers write the event's duration in the wrong timescale.
    durationMs: marker.kind === 'out' ? (marker.durationMs ?? eventMs) : undefined,
  }));
}
