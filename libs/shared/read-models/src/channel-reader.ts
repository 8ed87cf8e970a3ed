import { Injectable } from '@nestjs/common';
import { type Channel, channelSettingsSchema } from '#domain/channels';
import { type Channel as ChannelRow, Database, type Prisma } from '#platform/database';
import { ApiError } from '#platform/http';
import { FreshCache } from './fresh-cache';

const LIMITS = { max: 10_000, maxAgeMs: 5_000 };

/** Converts a row to a channel. Parsing fills in the defaults of settings that are newer than the row. */
function toChannel({ id, network, assetKey, revision, settings }: ChannelRow): Channel {
  return { id, network, assetKey, revision, settings: channelSettingsSchema.parse(settings) };
}

/** Reads channels, which the breaks service writes. */
@Injectable()
export class ChannelReader {
  private readonly ids = new FreshCache(LIMITS, (id: number) => this.uncached(id));
  private readonly idsEvenIfDeleted = new FreshCache(LIMITS, (id: number) => this.load({ id }));
  private readonly names = new FreshCache(LIMITS, (name: string) =>
    this.load({ ...(JSON.parse(name) as Prisma.ChannelWhereInput), deletedAt: null }),
  );

  constructor(private readonly database: Database) {}

  byId(id: number): Channel | Promise<Channel | undefined> {
    return this.ids.get(id);
  }

  uncached(id: number): Promise<Channel | undefined> {
    return this.load({ id, deletedAt: null });
  }

  /** Finds a channel even if it was deleted, since its late beacons must still be counted and billed. */
  async byIdEvenIfDeleted(id: number): Promise<Channel | undefined> {
    return this.idsEvenIfDeleted.get(id);
  }

  /** Finds the channel that a request names by one of its keys, and throws a 404 if there is none. */
  async named(name: { network: string; assetKey: string } | { network: string; customAssetKey: string }) {
    const { network } = name;
    const key = 'assetKey' in name ? { assetKey: name.assetKey } : { customAssetKey: name.customAssetKey };
    const channel = await this.names.get(JSON.stringify({ network, ...key }));
    if (channel) return channel;
    const what = key.assetKey === undefined ? `custom asset key ${key.customAssetKey}` : `asset key ${key.assetKey}`;
    throw new ApiError('NOT_FOUND', `Network ${network} has no channel with the ${what}`);
  }

  /** Lists the channels of one network, or of all. The result is not cached. */
  async list(network?: string): Promise<Channel[]> {
    const rows = await this.database.channel.findMany({ where: { network, deletedAt: null }, orderBy: { id: 'asc' } });
    return rows.map(toChannel);
  }

  forget(id: number): void {
    this.ids.forget(id);
    this.idsEvenIfDeleted.forget(id);
    // The event does not say which custom asset key the channel had before.
    this.names.forgetAll();
  }

  private async load(where: Prisma.ChannelWhereInput): Promise<Channel | undefined> {
    const row = await this.database.channel.findFirst({ where });
    return row ? toChannel(row) : undefined;
  }
}
