import type { AdEvent } from '#domain/beacons';

/** The events that follow from playing an ad, each at its share of the ad's measured length. */
export const PLAYBACK_EVENTS: readonly (readonly [event: AdEvent, share: number])[] = [
  ['impression', 0],
  ['start', 0],
  ['firstQuartile', 0.25],
  ['midpoint', 0.5],
  ['thirdQuartile', 0.75],
  ['complete', 1],
];

/** The events that a request for a segment can stand for, in the order in which they happen. */
export const SEGMENT_EVENTS = ['breakStart', ...PLAYBACK_EVENTS.map(([event]) => event), 'breakEnd'] as const;
