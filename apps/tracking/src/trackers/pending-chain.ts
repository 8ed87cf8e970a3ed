import type { QueuedCall } from '#platform/outbound';
import type { CountTarget } from '../rollups/counts';
import type { CallChain } from './plan-calls';

/** The calls of a chain that are not yet queued, with the viewer that they are for and where their outcomes count. */
export interface PendingChain extends CountTarget, Partial<CallChain> {
  sessionId: string;
  urls: string[];
}

/**
 * The JSON in a queued call's tag, where `reportKeyId` is stored as `lineId` and `urls` as `next`. Replicas of other
 * releases read it too, so its field names must not change.
 */
type StoredChain = Omit<PendingChain, 'reportKeyId' | 'urls'> & { lineId: number; next: string[] };

/** Returns the chain's first call, with the rest of the chain in its tag. An empty chain has no call. */
export function toFirstCall(chain: PendingChain): QueuedCall[] {
  const { sessionId, reportKeyId: lineId, timeMs, headers, redirectHeaders } = chain;
  const [url, ...next] = chain.urls;
  if (url === undefined) return [];
  // `sessionId` must stay the first field, because `TrackerCallRepository` finds a session's calls by the tag's start.
  const rest: StoredChain = { sessionId, lineId, timeMs, next, ...(next.length > 0 && { headers, redirectHeaders }) };
  return [{ url, headers, redirectHeaders, tag: JSON.stringify(rest) }];
}

/** Returns the part of a chain that comes after a call, from that call's tag. */
export function parseRestOfChain({ tag }: { tag: string }): PendingChain {
  const { lineId, next, ...rest } = JSON.parse(tag) as StoredChain;
  return { ...rest, reportKeyId: lineId, urls: next };
}
