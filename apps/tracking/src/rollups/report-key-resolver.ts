import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import { type BreakKey, parseLiveBreakKey } from '#domain/breaks';
import { PermanentEventError } from '#platform/bus';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { buildReportKey, type ReportKey, type ReportScope, type SourceAndCreative, withCreative } from './report-key';
import { ReportKeyRepository } from './report-key.repository';

/**
 * The most creatives that get a key of their own, for one source in one break on one day. Partners choose creative ids,
 * so without a limit a partner could make the table grow without bound.
 */
const MAX_CREATIVES = 2_000;
const OTHER_CREATIVES = '(other)';

/** Gives each `ReportKey` a small integer id, which raw events and rollups carry in place of the key's parts. */
@Injectable()
export class ReportKeyResolver {
  private readonly idsByDigest = new LRUCache<string, number>({ max: 50_000 });
  private readonly misses = new Batcher<ReportKey, number>({ name: 'report keys', maxQueued: 200_000 }, (keys) =>
    this.findOrCreate(keys),
  );

  constructor(
    private readonly repository: ReportKeyRepository,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
  ) {}

  /**
   * Returns the scope of a live break, a roll or a plain ad tag. Pass the decision's `currency` where it is known,
   * since the channel's may have changed after the decision.
   */
  async resolveBreakScope(day: number, channelId: number, breakKey: BreakKey, currency?: string): Promise<ReportScope> {
    const channel = await this.channels.byIdEvenIfDeleted(channelId);
    if (!channel) throw new PermanentEventError(`There has never been a channel ${channelId}`);
    const breakId = parseLiveBreakKey(breakKey) ?? 0;
    return {
      day,
      network: channel.network,
      channelId,
      assetKey: channel.assetKey,
      inventory: breakId === 0 ? 'onDemand' : 'live',
      breakId,
      adBreakId: breakId === 0 ? '' : ((await this.breaks.byId(breakId))?.adBreakId ?? ''),
      currency: currency ?? channel.settings.currency,
    };
  }

  /** Returns the scope of a sale to a supply partner, which may have no channel. */
  async resolveSaleScope(
    day: number,
    sale: { network: string; channelId?: number; currency?: string },
  ): Promise<ReportScope> {
    const { network, channelId = 0, currency = '' } = sale;
    const assetKey = channelId === 0 ? '' : ((await this.channels.byIdEvenIfDeleted(channelId))?.assetKey ?? '');
    return { day, network, channelId, assetKey, inventory: 'supply', breakId: 0, adBreakId: '', currency };
  }

  /**
   * Returns the id of the key of a source or its creative in a scope, or without `source` that of the scope as a whole.
   * A key that is new is stored first. A cached id is returned without a promise.
   */
  resolveId(scope: ReportScope, source?: SourceAndCreative): number | Promise<number> {
    const key = buildReportKey(scope, source);
    return this.idsByDigest.get(key.digest) ?? this.misses.add(key);
  }

  private async findOrCreate(keys: ReportKey[]): Promise<number[]> {
    const ids = await this.repository.findIds(keys);
    const missing = new Map(keys.filter(({ digest }) => !ids.has(digest)).map((key) => [key.digest, key]));
    if (missing.size > 0) {
      const replacements = await this.limitCreatives([...missing.values()]);
      const toStore = [...replacements.values()];
      await this.repository.insertNew(toStore);
      const created = await this.repository.findIds(toStore);
      for (const [asked, { digest }] of replacements) ids.set(asked, created.get(digest) as number);
    }
    for (const [digest, id] of ids) this.idsByDigest.set(digest, id);
    return keys.map(({ digest }) => ids.get(digest) as number);
  }

  /**
   * Returns, by each new key's digest, the key to store for it. That is the key itself, or the source's `(other)` key
   * once the source has reached its limit of creatives.
   */
  private async limitCreatives(keys: ReportKey[]): Promise<Map<string, ReportKey>> {
    const sizes = await this.repository.countCreatives([...new Set(keys.map(({ family }) => family))]);
    return new Map(
      keys.map((key) => {
        if (key.creativeId === '') return [key.digest, key];
        const size = sizes.get(key.family) ?? 0;
        sizes.set(key.family, size + 1);
        return [key.digest, size < MAX_CREATIVES ? key : withCreative(key, OTHER_CREATIVES)];
      }),
    );
  }
}
