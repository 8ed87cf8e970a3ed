import { countAds } from '#domain/decisions';
import type { BidResult, Payload, SourceCounts } from '#domain/events';
import type { DecisionBatch } from '../demand/decision-batch';
import type { NewDecision } from './new-decision';

type Summary = Payload<'decision.made'>;

function countCallsBySource(decisions: NewDecision[]): SourceCounts[] {
  const bySource = new Map<string, SourceCounts>();
  for (const { sourceKind, sourceId, outcome, latencyMs } of decisions.flatMap(({ calls }) => calls)) {
    const key = `${sourceKind}:${sourceId}`;
    const counts = bySource.get(key) ?? { sourceKind, sourceId, outcomes: {}, requests: 0, latencySumMs: 0 };
    bySource.set(key, counts);
    counts.outcomes[outcome] = (counts.outcomes[outcome] ?? 0) + 1;
    if (latencyMs === undefined) continue;
    counts.requests++;
    counts.latencySumMs += latencyMs;
  }
  return [...bySource.values()];
}

/** This limit keeps the event small when every viewer has a file of their own. */
const MAX_MEDIA = 100;

function mediaToPackage(decisions: NewDecision[]): Pick<Summary, 'media' | 'podServing'> {
  const byKey = new Map(decisions.flatMap(({ media }) => media).map((file) => [file.key, file]));
  if (byKey.size === 0) return {};
  return {
    media: [...byKey.values()].slice(0, MAX_MEDIA),
    podServing: decisions.some(({ session }) => session.podServing),
  };
}

const asSuperseded = ({ sessionId, bidderId, receipt }: BidResult): BidResult => ({
  sessionId,
  bidderId,
  receipt,
  result: 'superseded',
});

/**
 * Builds a batch's `decision.made`. The `discarded` decisions were not stored, so they count only as calls that were
 * made and bids that did not win.
 */
export function summarizeBatch(
  batch: DecisionBatch,

  stored: NewDecision[],
  discarded: NewDecision[],
): Summary {
  const { channel, breakKey, targetMs } = batch.breakToFill;
  const unfilledMs: Summary['unfilledMs'] = {};
  for (const { pod, filledMs } of stored) {
    const { unfilledReason } = pod;
    if (unfilledReason) unfilledMs[unfilledReason] = (unfilledMs[unfilledReason] ?? 0) + targetMs - filledMs;
  }
  return {
    channelId: channel.id,
    breakKey,
    currency: channel.settings.currency,
    timing: batch.timing,
    startedMs: batch.startedMs,
    viewers: stored.length,
    fullPods: stored.filter(({ pod }) => !pod.unfilledReason).length,
    requestedMs: stored.length * targetMs,
    filledMs: stored.reduce((sum, { filledMs }) => sum + filledMs, 0),
    unfilledMs,
    ads: countAds(stored.flatMap(({ pod }) => pod.slots.slice(0, pod.podLength))),
    ...mediaToPackage(stored),
    sources: countCallsBySource([...stored, ...discarded]),
    bids: [...stored.flatMap(({ bids }) => bids), ...discarded.flatMap(({ bids }) => bids.map(asSuperseded))],
  };
}
