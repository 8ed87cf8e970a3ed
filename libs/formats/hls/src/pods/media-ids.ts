import { createHmac } from 'node:crypto';
import { sum } from './pod';

const QUARTILES = ['start', 'firstquartile', 'midpoint', 'thirdquartile', 'complete'] as const;
const KEY_LENGTH = 'google_'.length + 10;
/** `complete` sits just inside the ad, or a player that has moved on would never raise it. */
const COMPLETE_LEAD_MS = 100;

export interface MediaEvent {
  type: (typeof QUARTILES)[number] | 'progress';
  /** When the event is due, counted from the start of the ad. */
  atMs: number;
  /** The event's full id, which is sent only inside the media. */
  mediaId: string;
  /** The event's key in the metadata's `tags`. Except for `progress`, it is too short to verify an event with. */
  key: string;
}

/**
 * Returns the timed metadata of one ad, in time order. Ids derive from `secret` and `scope` (such as the break, the
 * position and the creative), so every replica gives the same ones and nothing needs storing.
 */
export function buildMediaEvents(secret: string, scope: string, durationMs: number): MediaEvent[] {
  const event = (type: MediaEvent['type'], atMs: number): MediaEvent => {
    const digest = createHmac('sha256', secret).update(`media-id\n${type}\n${atMs}\n${scope}`).digest();
    const digits = (at: number) => String(digest.readUIntBE(at, 6) % 1e10).padStart(10, '0');
    const mediaId = `google_${digits(0)}${digits(6)}${digits(12)}`;
    return { type, atMs, mediaId, key: type === 'progress' ? mediaId : mediaId.slice(0, KEY_LENGTH) };
  };
  const lastMs = Math.max(0, durationMs - COMPLETE_LEAD_MS);
  const events = QUARTILES.map((type, index) => event(type, Math.round(Math.min((durationMs * index) / 4, lastMs))));
  for (let atMs = 1000; atMs < lastMs; atMs += 1000) events.push(event('progress', atMs));
  return events.sort((a, b) => a.atMs - b.atMs);
}

/** Returns the events that fall in one segment of the ad, each with its offset in that segment. */
export function eventsInSegment<Event extends { atMs: number }>(
  events: readonly Event[],
  segmentsMs: readonly number[],
  segment: number,
): (Event & { offsetMs: number })[] {
  const startOf = (index: number) => sum(segmentsMs.slice(0, index));
  const startMs = startOf(segment);
  const endMs = segment === segmentsMs.length - 1 ? Infinity : startOf(segment + 1);
  return events
    .filter(({ atMs }) => atMs >= startMs && atMs < endMs)
    .map((event) => ({ ...event, offsetMs: event.atMs - startMs }));
}
