import {
  AD_EVENTS,
  type BeaconEvent,
  type BeaconSubject,
  BREAK_EVENTS,
  BREAK_SLOT,
  DISPLAY_CLICK,
} from '#domain/beacons';
import type { Payload } from '#domain/events';

export type Beacon = Payload<'beacon.received'>;
export type Query = Partial<Record<string, string | string[]>>;

const EVENTS_BY_LOWER_CASE = new Map(
  ([...AD_EVENTS, ...BREAK_EVENTS, DISPLAY_CLICK] as const).map((event) => [event.toLowerCase(), event]),
);
const AD_EVENT_SET = new Set<BeaconEvent>(AD_EVENTS);
const BREAK_EVENT_SET = new Set<BeaconEvent>(BREAK_EVENTS);

/** The query parameter in which each of these events carries its detail. */
const DETAIL_PARAMETERS: Partial<Record<BeaconEvent, string>> = {
  error: 'code',
  verificationNotExecuted: 'reason',
  progress: 'offset',
};

/** Returns a query parameter's value, or its first value if it is repeated. */
export function readParameter(query: Query, name: string): string | undefined {
  const value = query[name];
  return Array.isArray(value) ? value[0] : value;
}

/**
 * Returns the event that a path segment names, in any letter case. Whatever follows the name is ignored, because
 * players append to a URL without minding its form, as in `/start&cb=1` and `/impression.gif`.
 */
function parseEventName(segment: string): BeaconEvent | undefined {
  const name = segment.toLowerCase();
  return EVENTS_BY_LOWER_CASE.get(name) ?? EVENTS_BY_LOWER_CASE.get(/^[a-z]*/.exec(name.trim())?.[0] ?? '');
}

/**
 * Returns the event's error code, reason or offset, ignoring anything appended to it, as in `?code=401?cb=1`. Returns
 * undefined if the player left the macro unfilled.
 */
function readDetail(event: BeaconEvent, query: Query): string | undefined {
  const name = DETAIL_PARAMETERS[event];
  return name && /^\s*(\d[\d:.]{0,30}%?)/.exec(readParameter(query, name) ?? '')?.[1];
}

/** Returns what a beacon URL reports, or undefined if its subject has no such event. */
export function parseBeacon(subject: BeaconSubject, segment: string, query: Query): Beacon | undefined {
  const event = parseEventName(segment);
  if (!event) return undefined;
  const detail = readDetail(event, query);
  const isBreak = subject.kind === 'slot' && subject.slot === BREAK_SLOT;
  const isPodAd = subject.kind === 'slot' && !isBreak;
  if (event === DISPLAY_CLICK) {
    // Each index is stored as a raw event of its own, so only 0 to 99 are accepted.
    const index = /^(0|[1-9]\d?)(?!\d)/.exec(readParameter(query, 'index') ?? '')?.[0];
    return isPodAd && index !== undefined ? { subject, event, detail: index, relay: true } : undefined;
  }
  if (event === 'error' && isPodAd && readParameter(query, 'relay')?.startsWith('1')) {
    return { subject, event, detail, relay: true };
  }
  if ((isBreak ? BREAK_EVENT_SET : AD_EVENT_SET).has(event)) return { subject, event, detail };
  // A break starts and ends once, so its events move to the break's own slot, whichever ad's token carried them.
  if (isPodAd) return { subject: { ...subject, slot: BREAK_SLOT }, event };
  return undefined;
}
