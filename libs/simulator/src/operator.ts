import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from './http/client';
import { RehearsalError } from './rehearsal-error';

export interface ChannelName {
  network: string;
  assetKey: string;
}

/** The fields of a break's report that are read here. */
export interface BreakReport {
  viewers: number;
  decisions: { prefetched: number; justInTime: number };
  fillRate: number;
  currency: string;
  revenueMicros: number;
  events: { impression: number };
}

const REPORT_POLL_MS = 200;

export const channelPath = ({ network, assetKey }: ChannelName): string =>
  `/v1/networks/${network}/channels/${assetKey}`;

/** For `catch`: an answer with this status is as good as success. */
export const ignoreStatus =
  (status: number) =>
  (error: unknown): undefined => {
    if (error instanceof RehearsalError && error.httpStatus === status) return undefined;
    throw error;
  };

/** Sets up one channel, reads its reports, and takes it away again. */
export class Operator {
  private readonly path: string;

  constructor(
    private readonly client: Client,
    private readonly key: string,
    private readonly channel: ChannelName,
  ) {
    this.path = channelPath(channel);
  }

  findChannel(): Promise<{ simulated?: boolean } | undefined> {
    return this.call<{ simulated?: boolean }>('GET', this.path).catch(ignoreStatus(404));
  }

  async putChannel(settings: object): Promise<void> {
    await this.call('PUT', this.path, { ...settings, simulated: true });
  }

  async deleteChannel(): Promise<void> {
    await this.call('DELETE', this.path).catch(ignoreStatus(404));
  }

  async putCampaign(id: string, settings: object): Promise<void> {
    await this.call('PUT', this.campaignPath(id), settings);
  }

  async deleteCampaign(id: string): Promise<void> {
    await this.call('DELETE', this.campaignPath(id)).catch(ignoreStatus(404));
  }

  /** The network's campaigns, other than house ads. */
  async paidCampaignIds(): Promise<Set<string>> {
    type Page = { campaigns: { id: string; kind: string }[]; nextPageToken?: string };
    const ids = new Set<string>();
    let query = '';
    do {
      const page = await this.call<Page>('GET', `/v1/networks/${this.channel.network}/campaigns${query}`);
      for (const { id, kind } of page.campaigns) if (kind !== 'house') ids.add(id);
      query = page.nextPageToken ? `?pageToken=${encodeURIComponent(page.nextPageToken)}` : '';
    } while (query);
    return ids;
  }

  /** A break that only a cue made has an id of Breakwater's choosing. */
  async latestBreakId(): Promise<string | undefined> {
    const { breaks } = await this.call<{ breaks: { adBreakId: string }[] }>('GET', `${this.path}/breaks?pageSize=1`);
    return breaks[0]?.adBreakId;
  }

  /** Counting runs a little behind, so this waits for the expected counts, for as long as the counts keep rising. */
  async waitForReport(
    adBreakId: string,
    expected: { viewers: number; impressions: number },
    patienceMs = 5_000,
  ): Promise<BreakReport> {
    for (let counted = -1, roseMs = 0; ; await sleep(REPORT_POLL_MS)) {
      const report = await this.call<BreakReport>('GET', `${this.path}/breaks/${adBreakId}/report`);
      const { viewers, events } = report;
      if (viewers >= expected.viewers && events.impression >= expected.impressions) return report;
      if (viewers + events.impression > counted) [counted, roseMs] = [viewers + events.impression, Date.now()];
      else if (Date.now() - roseMs > patienceMs) return report;
    }
  }

  private campaignPath(id: string): string {
    return `/v1/networks/${this.channel.network}/campaigns/${id}`;
  }

  private call<Result>(method: string, path: string, body?: object): Promise<Result> {
    return this.client.call(method, path, { body, key: this.key, retryForMs: 1_000 });
  }
}
