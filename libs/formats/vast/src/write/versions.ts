/** The VAST versions that can be written, oldest first. */
export const VAST_VERSIONS = ['2.0', '3.0', '4.0', '4.1', '4.2'] as const;

/** A VAST version that can be written. */
export type VastVersion = (typeof VAST_VERSIONS)[number];

/**
 * Returns the version to write for the one that a player asks for, or undefined if it is not supported. `3` means 3.0,
 * and 4.3 is written as 4.2, since it changed nothing in the schema.
 *
 * @example
 * ```ts
 * import { parseVastVersion } from 'breakwater/vast';
 *
 * parseVastVersion('3'); // => '3.0'
 * parseVastVersion('4.3'); // => '4.2'
 * ```
 */
export function parseVastVersion(text: string): VastVersion | undefined {
  const version = text.trim().replace(/^\d$/, '$&.0');
  return version === '4.3' ? '4.2' : VAST_VERSIONS.find((each) => each === version);
}

const ALWAYS =
  'creativeView start firstQuartile midpoint thirdQuartile complete mute unmute pause resume rewind acceptInvitation close';
const BEFORE_4 = `${ALWAYS} fullscreen expand collapse`;
const SINCE_4 = `${ALWAYS} skip progress playerExpand playerCollapse adExpand adCollapse minimize overlayViewDuration otherAdInteraction`;

/**
 * The events that VAST 4 renamed, in both directions, and the nearest event for versions that have no linear form of
 * one.
 */
const EQUIVALENTS = {
  fullscreen: 'playerExpand',
  exitFullscreen: 'playerCollapse',
  expand: 'adExpand',
  collapse: 'adCollapse',
  playerExpand: 'fullscreen',
  playerCollapse: 'exitFullscreen',
  adExpand: 'expand',
  adCollapse: 'collapse',
  closeLinear: 'close',
  acceptInvitationLinear: 'acceptInvitation',
};

function eventNames(list: string): Map<string, string> {
  const names = list.split(' ');
  const equivalents = Object.entries(EQUIVALENTS).filter(([, name]) => names.includes(name));
  const pairs = [...equivalents, ...names.map((name) => [name, name] as const)];
  return new Map(pairs.map(([from, to]) => [from.toLowerCase(), to]));
}

const EVENTS: Record<VastVersion, Map<string, string>> = {
  '2.0': eventNames(BEFORE_4),
  '3.0': eventNames(`${BEFORE_4} exitFullscreen skip progress acceptInvitationLinear closeLinear`),
  '4.0': eventNames(`${SINCE_4} acceptInvitationLinear timeSpentViewing`),
  '4.1': eventNames(`${SINCE_4} loaded closeLinear`),
  '4.2': eventNames(`${SINCE_4} loaded closeLinear interactiveStart`),
};

/** Returns the name that a version has for a tracking event, or undefined if it has none. */
export const eventNameIn = (version: VastVersion, event: string): string | undefined =>
  EVENTS[version].get(event.toLowerCase());
