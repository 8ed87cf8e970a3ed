// An ad may hold several linear creatives, which play one after another. Each reports its own start, quartiles and end,
// but Breakwater counts those of the whole ad. These functions convert between the two. A time is rounded up to the
// next quartile in either direction, so that no event is reported early.

import type { Ad, Linear, Tracking } from './ad';
import { linearsOf } from './ad-facts';
import { parseClockTime, parsePercent } from './clock-time';

const QUARTILE_EVENTS = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'] as const;
type Quartile = (typeof QUARTILE_EVENTS)[number];

const SHARES = new Map([
  ['creativeview', 0],
  ...QUARTILE_EVENTS.map((name, at) => [name.toLowerCase(), at / 4] as const),
]);

/** Returns each linear creative with the time at which it begins, and their total length. */
function buildTimeline(ad: Ad): { parts: { linear: Linear; startMs: number }[]; totalMs: number } {
  let totalMs = 0;
  const parts = linearsOf(ad).map((linear) => ({
    linear,
    startMs: (totalMs += linear.durationMs) - linear.durationMs,
  }));
  return { parts, totalMs };
}

const quartileAtOrAfter = (atMs: number, durationMs: number): Quartile =>
  QUARTILE_EVENTS[durationMs > 0 ? Math.ceil((4 * atMs) / durationMs) : 0] ?? 'complete';

function offsetMsOf({ event, offset }: Tracking, durationMs: number): number | undefined {
  const name = event.toLowerCase();
  const percent = name === 'progress' ? parsePercent(offset) : undefined;
  if (name === 'progress' && percent === undefined) return parseClockTime(offset);
  const share = percent === undefined ? SHARES.get(name) : percent / 100;
  return share === undefined ? undefined : share * durationMs;
}

/** Returns the trackers of all the linear creatives, with their events renamed as events of the whole ad. */
export function trackingOfWholeAd(ad: Ad): Tracking[] {
  const { parts, totalMs } = buildTimeline(ad);
  if (parts.length < 2) return parts[0]?.linear.tracking ?? [];
  return parts.flatMap(({ linear, startMs }) =>
    linear.tracking.map((tracking) => {
      const offsetMs = offsetMsOf(tracking, linear.durationMs);
      if (offsetMs === undefined) return tracking;
      return { event: quartileAtOrAfter(startMs + offsetMs, totalMs), url: tracking.url };
    }),
  );
}

/** Returns a copy of the ad that reports each quartile of the whole ad once, from the creative that is playing then. */
export function withQuartileTrackers(ad: Ad, urlOf: (event: Quartile) => string): Ad {
  const { parts, totalMs } = buildTimeline(ad);
  const added = new Map<Linear, Tracking[]>();
  QUARTILE_EVENTS.forEach((event, index) => {
    const atMs = (totalMs * index) / 4;
    const part = parts.find(({ linear, startMs }) => atMs <= startMs + linear.durationMs);
    if (!part) return;
    const { linear, startMs } = part;
    const own = parts.length < 2 ? event : quartileAtOrAfter(atMs - startMs, linear.durationMs);
    added.set(linear, [...(added.get(linear) ?? []), { event: own, url: urlOf(event) }]);
  });
  const creatives = ad.creatives.map((creative) => {
    const { linear } = creative;
    const tracking = linear && added.get(linear);
    return tracking ? { ...creative, linear: { ...linear, tracking: linear.tracking.concat(tracking) } } : creative;
  });
  return { ...ad, creatives };
}
