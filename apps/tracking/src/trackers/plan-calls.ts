import { expandMacros } from '#formats/vast';
import type { CountableEvent } from '../countable-events/countable-event';
import type { GivenAd } from '../given-ads/given-ad-finder';
import { findTrackerUrls } from './tracker-urls';

const MAX_URLS_PER_EVENT = 100;
const MAX_URL_LENGTH = 16_384;
/** This is VAST's code for an undefined error. A tracker gets it when the player reported no code. */
const UNDEFINED_ERROR_CODE = 900;

type TimedEvent = Pick<CountableEvent, 'kind' | 'timeMs'>;

/** Calls to one recipient, each of which waits for the one before. */
export interface CallChain {
  urls: string[];
  headers: Record<string, string>;
  redirectHeaders?: Record<string, string>;
}

/** Ranks an ad's events: the impression first, then the points of playback in order, then all others. */
const playingOrder = ({ kind }: TimedEvent): number =>
  kind.name === 'impression' ? -1 : (kind.playheadMs ?? Number.MAX_SAFE_INTEGER);

const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).host : '');

/** Returns a call for each of the ad's trackers of one event, with its macros filled. */
function buildCalls(givenAd: GivenAd, { kind, timeMs }: TimedEvent, random: number) {
  const facts = {
    nowMs: timeMs,
    random,
    adPlayheadMs: kind.name === 'impression' ? 0 : kind.playheadMs,
    errorCode: kind.name.startsWith('error:') ? (kind.code ?? UNDEFINED_ERROR_CODE) : undefined,
    reason: kind.name === 'verificationNotExecuted' ? kind.code : undefined,
  };
  return [...new Set(findTrackerUrls(givenAd.ad, kind.name, givenAd.durationMs))]
    .filter((url) => /^https?:/i.test(url) && url.length <= MAX_URL_LENGTH)
    .slice(0, MAX_URLS_PER_EVENT)
    .map((url) => {
      const disclosed = givenAd.disclose(url, facts);
      return {
        url: expandMacros(url, disclosed.macros),
        headers: disclosed.headers,
        redirectHeaders: disclosed.redirectHeaders(),
      };
    });
}

/**
 * Returns the URLs to call for some new events of one ad, as chains, so that a host receives the events in playing
 * order. A chain never mixes hosts, so that no host waits for another. Nor does it mix recipients that may know
 * different things about the viewer, since its calls share their headers.
 */
export function planCalls(givenAd: GivenAd, events: TimedEvent[], random: () => number): CallChain[] {
  const chains = new Map<string, CallChain>();
  for (const event of events.toSorted((a, b) => playingOrder(a) - playingOrder(b))) {
    // A recipient's several trackers of one event need no order, so each goes into a chain of its own.
    const callsByRecipient = new Map<string, number>();
    for (const { url, headers, redirectHeaders } of buildCalls(givenAd, event, random())) {
      const recipient = `${hostOf(url)} ${headers['x-device-ip'] ?? ''}`;
      const index = callsByRecipient.get(recipient) ?? 0;
      callsByRecipient.set(recipient, index + 1);
      const key = `${index} ${recipient}`;
      chains.set(key, { urls: [...(chains.get(key)?.urls ?? []), url], headers, redirectHeaders });
    }
  }
  return [...chains.values()];
}
