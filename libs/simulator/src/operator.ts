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

/** Returns a `catch` handler that treats an answer with this status as success. */
export const ignoreStatus =
  (status: number) =>
  (error: unknown): undefined => {
    if (error instanceof RehearsalError && error.httpStatus === status) return undefined;
    throw error;
  };

/** Simulates an operator, who sets up one channel, reads its reports and deletes it. */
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

  /** Returns the ids of the network's campaigns, except house ads. */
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

  /** Returns the newest break's id. A break that was cued but not announced has an id that Breakwater chose. */
  async latestBreakId(): Promise<string | undefined> {
    const { breaks } = await this.call<{ breaks: { adBreakId: string }[] }>('GET', `${this.path}/breaks?pageSize=1`);
    return breaks[0]?.adBreakId;
  }

  /**
   * Polls a break's report, since counting runs a little behind. Returns it once it has the expected counts, or once
   * the counts have not risen for `patienceMs`.
   */
  async waitForReport(
    adBreakId: string,
    expected: { viewers: number; impressions: number },
    patienceMs = 5_000,
  ): Promise<BreakReport> {
    for (let counted = -1, lastRiseMs = 0; ; await sleep(REPORT_POLL_MS)) {
      const report = await this.call<BreakReport>('GET', `${this.path}/breaks/${adBreakId}/report`);
      const { viewers, events } = report;
      if (viewers >= expected.viewers && events.impression >= expected.impressions) return report;
      if (viewers + events.impression > counted) [counted, lastRiseMs] = [viewers + events.impression, Date.now()];
      else if (Date.now() - lastRiseMs > patienceMs) return report;
    }
  }

  private campaignPath(id: string): string {
    return `/v1/networks/${this.channel.network}/campaigns/${id}`;
  }

  private call<Result>(method: string, path: string, body?: object): Promise<Result> {
    return this.client.call(method, path, { body, key: this.key, retryForMs: 1_000 });
  }
}
