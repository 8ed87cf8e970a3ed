import { z } from 'zod';
import { microsToCpm } from '#basics/units';
import { breakdown, ratio, sum, type Totals } from './totals';

const countsByName = z.record(z.string(), z.int());

/** The figures of a report that are about ads, and so can be split by source, campaign or creative. */
export const adFiguresSchema = z.object({
  adsDecided: z.int().describe('The ads that were placed in pods, whether or not they were then shown.'),
  adsGiven: z.int().describe('The ads in the pods that viewers were given.'),
  lateImpressions: z
    .int()
    .describe('The impressions that came after their ad had expired. They are counted, but not billed.'),
  revenueMicros: z.int().describe('The revenue, in millionths of the currency unit.'),
  costMicros: z.int().describe('What supply partners billed for these impressions. It is not taken off the revenue.'),
  ecpm: z.number().describe('The revenue for a thousand impressions, in whole units of the currency.'),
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
    .describe('The count of each event. These six always appear, and any other appears once it has been counted.'),
  errors: countsByName.describe(
    'The errors by VAST or VMAP code. Any other number counts as `other`, and an error with no code as `unknown`.',
  ),
  skippedAds: z.int().describe('The ads that viewers earned the right to skip with a TrueX ad.'),
  heldEvents: z.int().describe('The events of ads after a TrueX ad that are waiting to be counted or dropped.'),
  demand: z.object({
    requests: z.int().describe('The calls that were made to ad servers and bidders.'),
    meanLatencyMs: z.number(),
    outcomes: countsByName,
  }),
  trackers: z
    .object({
      delivered: z.int(),
      pending: z.int(),
      failed: z.int(),
      failures: countsByName.describe('The failed calls, by reason.'),
    })
    .describe("The calls to advertisers' trackers in server-side reporting."),
});

/**
 * Turns totals into a report's figures about ads. If the totals span several currencies, pass the part that is in one
 * of them as `inCurrency`, and the money is taken from that alone.
 */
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
