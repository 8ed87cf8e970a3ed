import { useEffect } from 'react';
import { Store } from '../state/store';
import { serverNow } from './clock';
import { Feed } from './feed';
import { breakPath, channelPath, networkPath } from './paths';
import { refresh } from './queries';
import type { ReceivedCue } from './types';

/** How long events are collected before the queries that they affect are refetched. */
const GATHER_MS = 150;
const MAX_CUES = 200;

type Liveness = { state: 'connecting' | 'live' } | { state: 'stale'; sinceMs: number };

export const liveness = new Store<Liveness>({ state: 'connecting' });

/** The cues that have come since the console was opened, newest first. */
export const receivedCues = new Store<ReceivedCue[]>([]);

const outOfDate = new Set<string>();
let reading = false;

/** Gathers a burst of events into one round of reads, and lets each round finish before the next begins. */
async function scheduleRefresh(prefix: string): Promise<void> {
  outOfDate.add(prefix);
  if (reading) return;
  reading = true;
  while (outOfDate.size > 0) {
    await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
    const prefixes = [...outOfDate];
    outOfDate.clear();
    await refresh((path) => prefixes.some((each) => path.startsWith(each)));
  }
  reading = false;
}

/** Returns the path prefix of the queries that an event has made out of date. */
function stalePathPrefix(network: string, type: string, data: unknown): string {
  const { assetKey, adBreakId } = data as { assetKey: string; adBreakId: string };
  if (type === 'break.progress') return `${breakPath({ network, assetKey }, adBreakId)}/`;
  if (type === 'break.changed' || type === 'cue.detected') return `${channelPath({ network, assetKey })}/breaks`;
  return networkPath(network);
}

function createFeed(network: string): Feed {
  return new Feed(network, {
    opened() {
      liveness.set({ state: 'live' });
      void scheduleRefresh('');
    },
    lost() {
      if (liveness.get().state !== 'stale') liveness.set({ state: 'stale', sinceMs: serverNow() });
    },
    event(type, data) {
      if (type === 'cue.detected') receivedCues.set([data as ReceivedCue, ...receivedCues.get()].slice(0, MAX_CUES));
      void scheduleRefresh(stalePathPrefix(network, type, data));
    },
  });
}

/** Follows the network's event feed, and refetches the queries that each event makes out of date. */
export function useLiveFeed(network: string): void {
  useEffect(() => {
    const feed = createFeed(network);
    let following: AbortController | undefined;
    // A browser has only six connections to a host, so a hidden tab closes its feed, and catches up when shown.
    const followIfShown = (): void => {
      following?.abort();
      liveness.set({ state: 'connecting' });
      if (document.hidden) return;
      following = new AbortController();
      void feed.follow(following.signal);
    };
    receivedCues.set([]);
    followIfShown();
    document.addEventListener('visibilitychange', followIfShown);
    return () => {
      document.removeEventListener('visibilitychange', followIfShown);
      following?.abort();
    };
  }, [network]);
}
