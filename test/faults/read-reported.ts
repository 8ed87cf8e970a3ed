import { type ChannelName, channelPath } from '#simulator';
import type { ApiClient } from '../support/api-client';
import type { Reported } from './evidence';
import type { Workload } from './workload';

interface BreakView {
  adBreakId: string;
  origin: string;
  carriers: string[];
  endedBy?: string;
}

async function listAll<Item>(api: ApiClient, path: string, field: string): Promise<Item[]> {
  const items: Item[] = [];
  for (let token: string | undefined = ''; token !== undefined;) {
    const page: Record<string, unknown> = await api.ok('GET', `${path}?pageSize=100&pageToken=${token}`);
    items.push(...(page[field] as Item[]));
    token = page.nextPageToken as string | undefined;
  }
  return items;
}

/** Reads what the public API reports about a workload that began at `sinceMs`. */
export async function readReported(
  api: ApiClient,
  { channels, adBreakId }: Workload,
  sinceMs: number,
): Promise<Reported> {
  const breaks: Reported['breaks'] = new Map();
  for (const channel of channels) {
    for (const view of await listAll<BreakView>(api, `${channelPath(channel)}/breaks`, 'breaks')) {
      breaks.set(`${channel.assetKey}/${view.adBreakId}`, {
        announced: view.origin === 'api',
        cuedOut: view.carriers.length > 0,
        cuedIn: view.endedBy === 'cue_in',
      });
    }
  }
  const reportPath = `${channelPath(channels[0] as ChannelName)}/breaks/${adBreakId}/report`;
  const { events } = await api.ok<Pick<Reported, 'events'>>('GET', reportPath);
  type DeadLetter = Reported['deadLetters'][number] & { failTime: string };
  const deadLetters = await listAll<DeadLetter>(api, '/v1/deadLetters', 'deadLetters');
  return { breaks, events, deadLetters: deadLetters.filter(({ failTime }) => Date.parse(failTime) >= sinceMs) };
}
