import {
  AD_EVENTS,
  type BeaconEvent,
  type BeaconSubject,
  BREAK_EVENTS,
  BREAK_SLOT,
  DISPLAY_CLICK,
} from '#domain/beacons';
import type { Payload } from '#domain/events';

export type Query = Partial<Record<string, string | string[]>>;

const EVENTS_BY_LOWER_CASE = new Map(
  ([...AD_EVENTS, ...BREAK_EVENTS, DISPLAY_CLICK] as const).map((event) => [event.toLowerCase(), event]),
);
const AD_EVENT_SET = new Set<BeaconEvent>(AD_EVENTS);
const BREAK_EVENT_SET = new Set<BeaconEvent>(BREAK_EVENTS);

const DETAIL_PARAMETERS: Partial<Record<BeaconEvent, string>> = {
  error: 'code',
  verificationNotExecuted: 'reason',
  progress: 'offset',
};

export function readParameter(query: Query, name: string): string | undefined {
  const value = query[name];
  return Array.isArray(value) ? value[0] : value;
}

/** Players add parameters without minding the URL's form: `/start&cb=1`, `?code=401?cb=1`, `/impression.gif`. */
function parseEventName(segment: string): BeaconEvent | undefined {
  const name = segment.toLowerCase();
  return EVENTS_BY_LOWER_CASE.get(name) ?? EVENTS_BY_LOWER_CASE.get(/^[a-z]*/.exec(name.trim())?.[0] ?? '');
}

/** A macro that the player left as it was gives nothing. */
function readDetail(event: BeaconEvent, query: Query): string | undefined {
  const name = DETAIL_PARAMETERS[event];
  return name && /^\s*(\d[\d:.]{0,30}%?)/.exec(readParameter(query, name) ?? '')?.[1];
}

/** What a beacon URL reports, or nothing if its subject has no such event. */
export function parseBeacon(
  subject: BeaconSubject,
  segment: string,
  query: Query,
): Payload<'beacon.received'> | undefined {
  const event = parseEventName(segment);
  if (!event) return undefined;
  const detail = readDetail(event, query);
  const isBreak = subject.kind === 'slot' && subject.slot === BREAK_SLOT;
  const isOfPod = subject.kind === 'slot' && !isBreak;
  if (event === DISPLAY_CLICK) {
    // Each index is a row of its own, so there are only so many.
    const index = /^(0|[1-9]\d?)(?!\d)/.exec(readParameter(query, 'index') ?? '')?.[0];
    return isOfPod && index !== undefined ? { subject, event, detail: index, relay: true } : undefined;
  }
  if (event === 'error' && isOfPod && readParameter(query, 'relay')?.startsWith('1')) {
    return { subject, event, detail, relay: true };
  }
  if ((isBreak ? BREAK_EVENT_SET : AD_EVENT_SET).has(event)) return { subject, event, detail };
  // Whichever ad's token carries it, a break starts and ends once.
  if (subject.kind === 'slot' && !isBreak) return { subject: { ...subject, slot: BREAK_SLOT }, event };
  return undefined;
}
