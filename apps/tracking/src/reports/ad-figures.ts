import { z } from 'zod';
import { microsToCpm } from '#basics/units';
import { breakdown, ratio, sum, type Totals } from './totals';

const countsByName = z.record(z.string(), z.int());

export const adFiguresSchema = z.object({
  adsDecided: z.int().describe('Ads placed in pods, whether or not they were then shown.'),
  adsGiven: z.int().describe('Ads in the pods that viewers were given.'),
  lateImpressions: z
    .int()
    .describe('Impressions that came after their ad had expired. They are counted, and not billed.'),
  revenueMicros: z.int().describe('In millionths of the currency.'),
  costMicros: z.int().describe('What supply partners billed for these impressions. It is not taken off the revenue.'),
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
  errors: countsByName.describe('By VAST or VMAP code; `other` for any other number, and `unknown` for none.'),
  skippedAds: z.int().describe('Ads that viewers earned the right to skip with a TrueX ad.'),
  heldEvents: z.int().describe('Events of ads behind a TrueX ad that are not yet counted or dropped.'),
  demand: z.object({
    requests: z.int().describe('Calls made to ad servers and bidders.'),
    meanLatencyMs: z.number(),
    outcomes: countsByName,
  }),
  trackers: z
    .object({ delivered: z.int(), pending: z.int(), failed: z.int(), failures: countsByName.describe('By reason.') })
    .describe("Calls to advertisers' trackers in server-side reporting."),
});

/** `inCurrency` is the part of `totals` that money may be taken from, where they span more than one currency. */
export function toAdFigures(totals: Totals, inCurrency = totals): z.output<typeof adFiguresSchema> {
  const { adsDecided = 0, skippedAds = 0, heldEvents = 0, requests = 0, latencyMs = 0 } = totals;
  const { trackersQueued: queued = 0, trackersDelivered: delivered = 0 } = totals;
  const { revenueMicros = 0, costMicros = 0, 'event:impression': paidImpressions = 0 } = inCurrency;
  const errors = breakdown(totals, 'error');
  const failures = breakdown(totals, 'trackerFailure');
  return {
    adsDecided,
    adsGiven: totals.adsGiven ?? 0,
    lateImpressions: totals.lateImpressions ?? 0,
    revenueMicros,
    costMicros,
    ecpm: microsToCpm(Math.round(ratio(revenueMicros, paidImpressions))),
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
