import { z } from 'zod';
import { cpmOf } from '#units';
import type { Metric, MetricGroup } from '../rollups/tally';

/** The sum of each metric over some lines and periods. */
export type Totals = Partial<Record<Metric, number>>;

const counts = z.record(z.string(), z.int());

export const audienceSchema = z.object({
  viewers: z.int().describe('Pods decided: one for each viewer and break.'),
  decisions: z.object({ prefetched: z.int(), justInTime: z.int() }),
  prefetchedShare: z.number().describe('From 0 to 1.'),
  fullPods: z.int(),
  fillRate: z.number().describe('The share of the time asked for that ads filled, from 0 to 1.'),
  requestedSeconds: z.number(),
  filledSeconds: z.number(),
  unfilledSeconds: z.number(),
  unfilledSecondsByReason: z.record(z.string(), z.number()),
});

export const deliverySchema = z.object({
  adsDecided: z.int().describe('Ads placed in pods, whether or not they were then shown.'),
  revenueMicros: z.int().describe('In millionths of the currency.'),
  ecpm: z.number().describe('Revenue for a thousand impressions, in whole units of the currency.'),
  events: z
    .object({
      impression: z.int(),
      start: z.int(),
      firstQuartile: z.int(),
      midpoint: z.int(),
      thirdQuartile: z.int(),
      complete: z.int(),
    })
    .catchall(z.int())
    .describe('Any other event appears once it has been counted.'),
  errors: counts.describe('By VAST or VMAP code; `other` for any other number, and `unknown` for none.'),
  skippedAds: z.int().describe('Ads that viewers earned the right to skip with a TrueX ad.'),
  heldEvents: z.int().describe('Events of ads behind a TrueX ad that are not yet counted or dropped.'),
  demand: z.object({
    requests: z.int().describe('Calls made to ad servers and bidders.'),
    meanLatencyMs: z.number(),
    outcomes: counts,
  }),
  trackers: z
    .object({ delivered: z.int(), pending: z.int(), failed: z.int(), failures: counts.describe('By reason.') })
    .describe("Calls to advertisers' trackers in server-side reporting."),
});

const sum = (values: Record<string, number>): number => Object.values(values).reduce((a, b) => a + b, 0);
const ratio = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

function breakdown(totals: Totals, group: MetricGroup): Record<string, number> {
  const prefix = `${group}:`;
  const members = Object.entries(totals).filter(([metric]) => metric.startsWith(prefix));
  return Object.fromEntries(members.map(([metric, value = 0]) => [metric.slice(prefix.length), value]));
}

export function addTotals(all: Totals[]): Totals {
  const result: Totals = {};
  for (const [metric, value] of all.flatMap((totals) => Object.entries(totals)) as [Metric, number][]) {
    result[metric] = (result[metric] ?? 0) + value;
  }
  return result;
}

export function audienceOf(totals: Totals): z.output<typeof audienceSchema> {
  const { fullPods = 0, requestedMs = 0, filledMs = 0 } = totals;
  const { prefetched = 0, justInTime = 0 } = breakdown(totals, 'decisions');
  const unfilledMs = breakdown(totals, 'unfilledMs');
  return {
    viewers: prefetched + justInTime,
    decisions: { prefetched, justInTime },
    prefetchedShare: ratio(prefetched, prefetched + justInTime),
    fullPods,
    // A pod may run a little over its break.
    fillRate: Math.min(ratio(filledMs, requestedMs), 1),
    requestedSeconds: requestedMs / 1000,
    filledSeconds: filledMs / 1000,
    unfilledSeconds: sum(unfilledMs) / 1000,
    unfilledSecondsByReason: Object.fromEntries(Object.entries(unfilledMs).map(([why, ms]) => [why, ms / 1000])),
  };
}

/** `inCurrency` is the part of `totals` that money may be taken from, where they span more than one currency. */
export function deliveryOf(totals: Totals, inCurrency = totals): z.output<typeof deliverySchema> {
  const { adsDecided = 0, skippedAds = 0, heldEvents = 0, requests = 0, latencyMs = 0 } = totals;
  const { trackersQueued: queued = 0, trackersDelivered: delivered = 0 } = totals;
  const { revenueMicros = 0, 'event:impression': paidImpressions = 0 } = inCurrency;
  const errors = breakdown(totals, 'error');
  const failures = breakdown(totals, 'trackerFailure');
  return {
    adsDecided,
    revenueMicros,
    ecpm: cpmOf(Math.round(ratio(revenueMicros, paidImpressions))),
    events: {
      impression: 0,
      start: 0,
      firstQuartile: 0,
      midpoint: 0,
      thirdQuartile: 0,
      complete: 0,
      ...breakdown(totals, 'event'),
      ...(sum(errors) > 0 && { error: sum(errors) }),
    },
    errors,
    skippedAds,
    heldEvents,
    demand: { requests, meanLatencyMs: Math.round(ratio(latencyMs, requests)), outcomes: breakdown(totals, 'outcome') },
    trackers: { delivered, pending: queued - delivered - sum(failures), failed: sum(failures), failures },
  };
}
