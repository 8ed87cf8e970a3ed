import { z } from 'zod';
import type { FillStage, Metric } from '../rollups/counts';
import { breakdown, ratio, sum, type Totals } from './totals';

const secondsByReason = z.record(z.string(), z.number());

const fillFields = {
  fullPods: z.int().describe('The pods that fill their time, within the tolerance.'),
  fillRate: z.number().describe('The share of the requested time that ads fill, from 0 to 1.'),
  requestedSeconds: z.number().describe('The time that the pods were to fill.'),
  filledSeconds: z.number().describe('The time that ads fill. A full pod counts as exactly its requested time.'),
  unfilledSeconds: z.number(),
  unfilledSecondsByReason: secondsByReason,
};

/**
 * The figures of a report that are about whole pods. The fill at the top level combines two stages: what was given to
 * each viewer who has asked, and what is decided for the others.
 */
export const audienceFiguresSchema = z.object({
  viewers: z.int().describe('The pods that were decided, of which there is one for each viewer and break.'),
  decisions: z.object({ prefetched: z.int(), justInTime: z.int() }),
  prefetchedShare: z.number().describe('The share of the pods that were prefetched, from 0 to 1.'),
  ...fillFields,
  fullPods: z
    .int()
    .describe('The pods that fill their time, as given to each viewer who has asked and as decided for the others.'),
  fillRate: z
    .number()
    .describe('The share of the requested time that ads fill, from 0 to 1, on the same basis as fullPods.'),
  decided: z.object({ viewers: z.int(), ...fillFields }).describe('The pods as they were decided.'),
  given: z
    .object({
      viewers: z.int().describe('The viewers who asked for their pod, in any format.'),
      ...fillFields,
      adSeconds: z.number().describe('The length of the ads and bumpers in the pods.'),
      slateSeconds: z.number(),
      contentSeconds: z.number().describe('The requested time that was left to the programme.'),
      leftOut: z.record(z.string(), z.int()).describe('The ads that were decided but not given, by reason.'),
    })
    .describe('The pods as viewers were given them.'),
  seen: z
    .object({
      ads: z.int().describe('The ads whose impression was counted.'),
      adSeconds: z.number().describe('The whole length of the ads whose impression was counted.'),
      completedAds: z.int(),
    })
    .describe('What players reported.'),
});

interface Fill {
  fullPods: number;
  requestedMs: number;
  filledMs: number;
  unfilledMs: Record<string, number>;
}

function readFill(totals: Totals, stage: FillStage): Fill {
  const read = (name: string): number => totals[`${stage}${name}` as Metric] ?? 0;
  return {
    fullPods: read('fullPods'),
    requestedMs: read('requestedMs'),
    filledMs: read('filledMs'),
    unfilledMs: breakdown(totals, `${stage}unfilledMs`),
  };
}

/**
 * Adds `second` to `first`, or with a `sign` of -1 subtracts it. No figure goes below zero: events arrive in any order,
 * so for a moment more may have been taken off than had been added.
 */
function combineFills(first: Fill, second: Fill, sign: 1 | -1): Fill {
  const add = (a = 0, b = 0): number => Math.max(0, a + sign * b);
  const reasons = Object.keys({ ...first.unfilledMs, ...second.unfilledMs });
  return {
    fullPods: add(first.fullPods, second.fullPods),
    requestedMs: add(first.requestedMs, second.requestedMs),
    filledMs: add(first.filledMs, second.filledMs),
    unfilledMs: Object.fromEntries(
      reasons.map((reason) => [reason, add(first.unfilledMs[reason], second.unfilledMs[reason])]),
    ),
  };
}

function toFillFigures({ fullPods, requestedMs, filledMs, unfilledMs }: Fill) {
  const reasons = Object.entries(unfilledMs).filter(([, ms]) => ms > 0);
  return {
    fullPods,
    // The rate is capped because a pod may run a little over its break.
    fillRate: Math.min(ratio(filledMs, requestedMs), 1),
    requestedSeconds: requestedMs / 1000,
    filledSeconds: filledMs / 1000,
    unfilledSeconds: sum(unfilledMs) / 1000,
    unfilledSecondsByReason: Object.fromEntries(reasons.map(([reason, ms]) => [reason, ms / 1000])),
  };
}

/** Turns totals into a report's figures about audience and fill. */
export function toAudienceFigures(totals: Totals): z.output<typeof audienceFiguresSchema> {
  const { prefetched = 0, justInTime = 0 } = breakdown(totals, 'decisions');
  const viewers = prefetched + justInTime;
  const [decided, given] = [readFill(totals, ''), readFill(totals, 'given.')];
  const notYetAsked = combineFills(decided, readFill(totals, 'asked.'), -1);
  const seconds = (metric: Metric): number => Math.max(0, totals[metric] ?? 0) / 1000;
  return {
    viewers,
    decisions: { prefetched, justInTime },
    prefetchedShare: ratio(prefetched, viewers),
    ...toFillFigures(combineFills(notYetAsked, given, 1)),
    decided: { viewers, ...toFillFigures(decided) },
    given: {
      viewers: totals['given.viewers'] ?? 0,
      ...toFillFigures(given),
      adSeconds: seconds('given.adMs'),
      slateSeconds: seconds('given.slateMs'),
      contentSeconds: seconds('given.contentMs'),
      leftOut: Object.fromEntries(Object.entries(breakdown(totals, 'leftOut')).filter(([, count]) => count > 0)),
    },
    seen: {
      ads: totals['event:impression'] ?? 0,
      adSeconds: seconds('seenMs'),
      completedAds: totals['event:complete'] ?? 0,
    },
  };
}
