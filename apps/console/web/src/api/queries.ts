import { QueryClient, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { call, getAll, type Paged, withPageToken } from './client';
import { breakPath, channelPath, networkPath } from './paths';
import type { Break, Channel, ChannelDemand, ChannelName, Report, WatcherStatus } from './types';

/** The polling interval for data that the feed has no event for, such as the size of an audience. */
export const POLL_MS = 3_000;
const FALLBACK_POLL_MS = 30_000;

/** The query cache. Each response is kept under its path, so that an event can invalidate it by prefix. */
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      retry: false,
      // Nothing is kept once unused, so a page never opens on what it showed some minutes ago.
      gcTime: 0,
      // Queries run even when the browser is offline, since Breakwater may be on the same computer.
      networkMode: 'always',
      refetchInterval: ({ state }) => (state.error ? POLL_MS : FALLBACK_POLL_MS),
    },
    mutations: { networkMode: 'always' },
  },
});

/** Refetches the queries whose paths pass the test, or all of them. */
export const refresh = (isOutOfDate: (path: string) => boolean = () => true): Promise<void> =>
  queryClient.invalidateQueries({ predicate: ({ queryKey }) => isOutOfDate(String(queryKey[0])) });

const pollEvery = (pollMs?: number) => (pollMs ? { refetchInterval: pollMs } : {});

export const useGet = <Answer>(path: string, pollMs?: number) =>
  useQuery({ queryKey: [path], queryFn: () => call<Answer>('GET', path), ...pollEvery(pollMs) });

export const useAll = <Item>(path: string, field: string, pollMs?: number) =>
  useQuery({ queryKey: [path], queryFn: () => getAll<Item>(path, field), ...pollEvery(pollMs) });

/** Queries a list one page at a time, as the operator asks for more. */
export const usePages = <Item>(path: string, field: string, pollMs?: number) =>
  useInfiniteQuery({
    queryKey: [path, 'pages'],
    queryFn: ({ pageParam }) => call<Paged<string, Item>>('GET', withPageToken(path, pageParam)),
    initialPageParam: '',
    getNextPageParam: ({ nextPageToken }) => nextPageToken,
    select: ({ pages }) => pages.flatMap((page) => page[field] ?? []),
    ...pollEvery(pollMs),
  });

export const useChannels = (network: string) => useAll<Channel>(`${networkPath(network)}/channels`, 'channels');

export const useDemand = (channel: ChannelName) => useGet<ChannelDemand>(`${channelPath(channel)}/demand`, POLL_MS);

export const useWatcherStatuses = (channel: ChannelName) =>
  useGet<{ sources: WatcherStatus[] }>(`${channelPath(channel)}/cues/status`, POLL_MS);

export const useReport = (channel: ChannelName, adBreakId: string, pollMs?: number) =>
  useGet<Report>(`${breakPath(channel, adBreakId)}/report`, pollMs);

async function nearBreaks(path: string): Promise<Break[]> {
  const { breaks, nextPageToken } = await call<Paged<'breaks', Break>>('GET', path);
  if (!nextPageToken) return breaks;
  // The next break may have been announced long before the latest ones.
  const pending = await Promise.all(
    ['SCHEDULED', 'DECISIONED'].map((state) => getAll<Break>(`${path}?state=${state}`, 'breaks')),
  );
  return [...new Map([...breaks, ...pending.flat()].map((each) => [each.adBreakId, each])).values()];
}

/** Queries a channel's latest breaks, and all that are still to come. */
export function useNearBreaks(channel: ChannelName) {
  const path = `${channelPath(channel)}/breaks`;
  return useQuery({ queryKey: [path], queryFn: () => nearBreaks(path) });
}
