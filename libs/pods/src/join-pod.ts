import { DEFAULT_TOLERANCE_MS } from './rules';
import type { Candidate, PlacedAd, Pod } from './types';

export const LATE_JOIN_POLICIES = ['play_remaining', 'skip_to_content'] as const;
export type LateJoinPolicy = (typeof LATE_JOIN_POLICIES)[number];

export interface JoinedPod<C extends Candidate = Candidate> {
  /** The ad that is on when the viewer arrives, and how far in. They have missed its start. */
  inProgress?: { ad: PlacedAd<C>; offsetMs: number };
  /** The ads that the viewer sees whole. Their `startMs` still counts from the start of the break. */
  ads: PlacedAd<C>[];
}

/** What a viewer who arrives `offsetMs` into the break sees. Missing a start by `graceMs` or less is being on time. */
export function joinPod<C extends Candidate>(
  pod: Pick<Pod<C>, 'ads'>,
  offsetMs: number,
  policy: LateJoinPolicy,
  graceMs = DEFAULT_TOLERANCE_MS,
): JoinedPod<C> {
  if (policy === 'skip_to_content' && offsetMs > graceMs) return { ads: [] };
  const ads = pod.ads.filter((ad) => ad.startMs + graceMs >= offsetMs);
  const ad = pod.ads.findLast((begun) => begun.startMs + graceMs < offsetMs);
  if (!ad || offsetMs >= ad.startMs + ad.candidate.durationMs) return { ads };
  return { inProgress: { ad, offsetMs: offsetMs - ad.startMs }, ads };
}
