/** The events that a player can report of an ad. The columns of a CSV report follow this order. */
export const AD_EVENTS = [
  'impression',
  'start',
  'firstQuartile',
  'midpoint',
  'thirdQuartile',
  'complete',
  'progress',
  'pause',
  'resume',
  'rewind',
  'mute',
  'unmute',
  'skip',
  'close',
  'click',
  'error',
  'viewable',
  'notViewable',
  'viewUndetermined',
  'verificationNotExecuted',
  'optIn',
  'optOut',
  'adFreePod',
] as const;
export type AdEvent = (typeof AD_EVENTS)[number];

/** The events that a player can report of a break as a whole. */
export const BREAK_EVENTS = ['breakStart', 'breakEnd', 'error'] as const;

/**
 * A click on a companion or a non-linear ad. It appears in no report, and only has the advertiser's trackers called.
 */
export const DISPLAY_CLICK = 'displayClick';

export type BeaconEvent = AdEvent | (typeof BREAK_EVENTS)[number] | typeof DISPLAY_CLICK;

/** The slot of events that belong to a break rather than to one of its ads. */
export const BREAK_SLOT = 255;

const EVENTS = new Set<string>([...AD_EVENTS, ...BREAK_EVENTS, DISPLAY_CLICK]);
export const isBeaconEvent = (name: string): name is BeaconEvent => EVENTS.has(name);

/** The query for each event that has a detail. The player fills in the VAST macro. */
const QUERIES: Partial<Record<BeaconEvent, string>> = {
  error: '?code=[ERRORCODE]',
  verificationNotExecuted: '?reason=[REASON]',
};

/** Returns the URL of one event's beacon. All of an ad's events share one token, so an ad costs one signature. */
export function beaconUrl(publicUrl: string, token: string, event: BeaconEvent): string {
  return `${publicUrl}/t/${token}/${event}${QUERIES[event] ?? ''}`;
}
