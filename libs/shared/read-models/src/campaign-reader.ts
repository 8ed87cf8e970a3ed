import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type Campaign, type CampaignSettings, campaignSettingsSchema } from '#domain/campaigns';
import { type Campaign as CampaignRow, Database } from '#platform/database';
import { FreshCache } from './fresh-cache';

/**
 * A campaign's spend changes all the time, so no event announces it. `FreshCache` serves a value for up to ten times
 * `maxAgeMs`, which is a second.
 */
const LIMITS = { max: 1_000, maxAgeMs: 100 };

type Progress = Pick<Campaign, 'key' | 'revision' | 'delivered' | 'reserved'>;

/** Converts a row to a campaign. Parsing fills in the defaults of settings that are newer than the row. */
export function toCampaign({ key, network, id, revision, createdAt, ...row }: CampaignRow): Campaign {
  return {
    key,
    network,
    id,
    revision,
    createdMs: createdAt.getTime(),
    settings: campaignSettingsSchema.parse(row.settings) as CampaignSettings,
    delivered: Number(row.delivered),
    reserved: Number(row.reserved),
  };
}

/** Reads campaigns, which the decisioning service writes. */
@Injectable()
export class CampaignReader {
  private readonly networks = new FreshCache(LIMITS, (network: string) => this.load(network));
  private readonly parsed = new LRUCache<number, Campaign>({ max: 20_000 });

  constructor(private readonly database: Database) {}

  /**
   * Lists the campaigns that are not paused, with their spend so far; `findExclusion` says which may serve. A campaign's
   * `settings` stay the same object until it is changed.
   */
  async active(network: string): Promise<Campaign[]> {
    return (await this.networks.get(network)) ?? [];
  }

  /** Lists the networks that have any campaign. The result is not cached. */
  async networksInUse(): Promise<string[]> {
    return (await this.database.campaign.groupBy({ by: 'network' })).map(({ network }) => network);
  }

  forget(network: string): void {
    this.networks.forget(network);
  }

  private async load(network: string): Promise<Campaign[]> {
    const rows = await this.database.query<Progress>(
      'SELECT key, revision, delivered::float8, reserved::float8 FROM campaigns WHERE network = $1 ORDER BY key',
      [network],
    );
    const changed = rows.filter(({ key, revision }) => this.parsed.get(key)?.revision !== revision);
    if (changed.length > 0) {
      const fresh = await this.database.campaign.findMany({ where: { key: { in: changed.map(({ key }) => key) } } });
      for (const row of fresh) this.parsed.set(row.key, toCampaign(row));
    }
    return rows.flatMap(({ key, delivered, reserved }) => {
      const campaign = this.parsed.get(key);
      return campaign && !campaign.settings.paused ? { ...campaign, delivered, reserved } : [];
    });
  }
}
