import { expandMacros, macrosFor } from '#vast';
import type { Mark } from '../counting/marks';
import type { ShownAd } from './shown-ads';
import { trackerUrls } from './tracker-urls';

const MAX_URLS_PER_EVENT = 100;
const MAX_URL_LENGTH = 16_384;

interface TimedMark {
  mark: Mark;
  timeMs: number;
}

const rankOf = ({ mark }: TimedMark): number =>
  mark.name === 'impression' ? -1 : (mark.playheadMs ?? Number.MAX_SAFE_INTEGER);

const hostOf = (url: string): string => (URL.canParse(url) ? new URL(url).host : '');

function expandedUrls({ ad, durationMs, context }: ShownAd, { mark, timeMs }: TimedMark, random: number): string[] {
  const macros = macrosFor({
    ...context,
    nowMs: timeMs,
    random,
    adPlayheadMs: mark.name === 'impression' ? 0 : mark.playheadMs,
    errorCode: mark.name.startsWith('error:') ? (mark.code ?? 900) : undefined,
    named: { adservingid: ad.adServingId, reason: mark.name === 'verificationNotExecuted' ? mark.code : undefined },
  });
  return [...new Set(trackerUrls(ad, mark.name, durationMs))]
    .filter((url) => /^https?:/i.test(url) && url.length <= MAX_URL_LENGTH)
    .slice(0, MAX_URLS_PER_EVENT)
    .map((url) => expandMacros(url, macros));
}

/**
 * The URLs to call for some new marks of one ad, as chains. Within a chain each call waits for the one before, so a
 * host hears of the ad's events in playing order. Chains never mix hosts, so no host waits for another.
 */
export function planCalls(shown: ShownAd, marks: TimedMark[], random: () => number): string[][] {
  const chains = new Map<string, string[]>();
  for (const mark of marks.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const perHost = new Map<string, number>();
    for (const url of expandedUrls(shown, mark, random())) {
      const host = hostOf(url);
      const place = perHost.get(host) ?? 0;
      perHost.set(host, place + 1);
      const key = `${place} ${host}`;
      chains.set(key, [...(chains.get(key) ?? []), url]);
    }
  }
  return [...chains.values()];
}
