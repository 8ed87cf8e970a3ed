import { countAds, type DecidedPod } from '#domain/decisions';
import type { BidResult, Payload, SourceCounts } from '#domain/events';
import type { Round } from '../demand/round';
import type { Draft } from './draft';

type Summary = Payload<'decision.made'>;

function tallySources(drafts: Draft[]): SourceCounts[] {
  const tallies = new Map<string, SourceCounts>();
  for (const { sourceKind, sourceId, outcome, latencyMs } of drafts.flatMap(({ calls }) => calls)) {
    const key = `${sourceKind}:${sourceId}`;
    const tally = tallies.get(key) ?? { sourceKind, sourceId, outcomes: {}, requests: 0, latencySumMs: 0 };
    tallies.set(key, tally);
    tally.outcomes[outcome] = (tally.outcomes[outcome] ?? 0) + 1;
    if (latencyMs === undefined) continue;
    tally.requests++;
    tally.latencySumMs += latencyMs;
  }
  return [...tallies.values()];
}

/** Keeps the event small when every viewer has a file of their own. */
const MAX_MEDIA = 100;

function mediaToPackage(drafts: Draft[]): Pick<Summary, 'media' | 'podServing'> {
  const byKey = new Map(drafts.flatMap(({ media }) => media).map((file) => [file.key, file]));
  if (byKey.size === 0) return {};
  return {
    media: [...byKey.values()].slice(0, MAX_MEDIA),
    podServing: drafts.some(({ session }) => session.podServing),
  };
}

const superseded = ({ sessionId, bidderId, receipt }: BidResult): BidResult => ({
  sessionId,
  bidderId,
  receipt,
  result: 'superseded',
});

/** `discarded` drafts were not stored, so they count only as calls that were made and bids that did not win. */
export function summarize(round: Round, timing: DecidedPod['timing'], stored: Draft[], discarded: Draft[]): Summary {
  const { channel, breakKey, targetMs } = round.avail;
  const unfilledMs: Summary['unfilledMs'] = {};
  for (const {
    pod: { unfilledReason },
    filledMs,
  } of stored) {
    if (unfilledReason) unfilledMs[unfilledReason] = (unfilledMs[unfilledReason] ?? 0) + targetMs - filledMs;
  }
  return {
    channelId: channel.id,
    breakKey,
    currency: channel.settings.currency,
    timing,
    startedMs: round.startedMs,
    viewers: stored.length,
    fullPods: stored.filter(({ pod }) => !pod.unfilledReason).length,
    requestedMs: stored.length * targetMs,
    filledMs: stored.reduce((sum, { filledMs }) => sum + filledMs, 0),
    unfilledMs,
    ads: countAds(stored.flatMap(({ pod }) => pod.slots.slice(0, pod.podLength))),
    ...mediaToPackage(stored),
    sources: tallySources([...stored, ...discarded]),
    bids: [...stored.flatMap(({ bids }) => bids), ...discarded.flatMap(({ bids }) => bids.map(superseded))],
  };
}
