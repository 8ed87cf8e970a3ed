import { expandMacros } from '#formats/vast';
import type { EventKind } from '../countable-events/event-kind';
import type { GivenAd } from '../given-ads/given-ad-finder';
import { findTrackerUrls } from './tracker-urls';

const MAX_URLS_PER_EVENT = 100;
const MAX_URL_LENGTH = 16_384;

interface TimedMark {
  mark: EventKind;
  timeMs: number;
}

const rankOf = ({ mark }: TimedMark): number =>
  mark.name === 'impression' ? -1 : (mark.playheadMs ?? Number.MAX_SAFE_INTEGER);

const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).host : '');

/** Calls to one recipient, each of which waits for the one before. */
export interface CallChain {
  urls: string[];
  headers: Record<string, string>;
  redirectHeaders?: Record<string, string>;
}

function callsFor(shown: GivenAd, { mark, timeMs }: TimedMark, random: number) {
  const event = {
    nowMs: timeMs,
    random,
    adPlayheadMs: mark.name === 'impression' ? 0 : mark.playheadMs,
    errorCode: mark.name.startsWith('error:') ? (mark.code ?? 900) : undefined,
    reason: mark.name === 'verificationNotExecuted' ? mark.code : undefined,
  };
  return [...new Set(findTrackerUrls(shown.ad, mark.name, shown.durationMs))]
    .filter((url) => /^https?:/i.test(url) && url.length <= MAX_URL_LENGTH)
    .slice(0, MAX_URLS_PER_EVENT)
    .map((url) => {
      const told = shown.disclose(url, event);
      return { url: expandMacros(url, told.macros), headers: told.headers, redirectHeaders: told.redirectHeaders() };
    });
}

/**
 * The URLs to call for some new marks of one ad, as chains, so that a host hears of the ad's events in playing order.
 * Chains never mix hosts, so no host waits for another, nor recipients that may know different things of the viewer.
 */
export function planCalls(shown: GivenAd, marks: TimedMark[], random: () => number): CallChain[] {
  const chains = new Map<string, CallChain>();
  for (const mark of marks.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const perRecipient = new Map<string, number>();
    for (const { url, headers, redirectHeaders } of callsFor(shown, mark, random())) {
      const recipient = `${hostOf(url)} ${headers['x-device-ip'] ?? ''}`;
      const place = perRecipient.get(recipient) ?? 0;
      perRecipient.set(recipient, place + 1);
      const key = `${place} ${recipient}`;
      chains.set(key, { urls: [...(chains.get(key)?.urls ?? []), url], headers, redirectHeaders });
    }
  }
  return [...chains.values()];
}
