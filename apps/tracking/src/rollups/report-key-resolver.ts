import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { hash } from 'node:crypto';
import { Batcher } from '#basics/concurrency';
import { storable } from '#basics/text';
import { MAX_CREATIVE_ID_LENGTH } from '#domain/beacons';
import { type BreakKey, parseLiveBreakKey } from '#domain/breaks';
import { PermanentEventError } from '#platform/bus';
import { Database, type ReportLine } from '#platform/database';
import { BreakReader, ChannelReader } from '#shared/read-models';

/** For one source in one break on one day. Partners choose these ids, so without a bound they choose our growth. */
const MAX_CREATIVES = 2_000;
const OTHER_CREATIVES = '(other)';
const UNNAMED_CREATIVE = '(unnamed)';

/** A live break, a VMAP roll or plain ad tag, or a supply partner's request. */
export const INVENTORIES = ['live', 'onDemand', 'supply'] as const;

type ReportKey = Omit<ReportLine, 'id'>;

/** Where and in what currency something happened. */
export type ReportScope = Omit<ReportKey, 'digest' | 'family' | 'sourceKind' | 'sourceId' | 'creativeId'>;

/** With no creative it is about the source as a whole. */
interface Demand {
  sourceKind: string;
  sourceId: string;
  creativeId?: string;
}

const digestOf = (parts: unknown[]): string => hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 22);

const withCreative = (line: Omit<ReportKey, 'digest' | 'creativeId'>, creativeId: string): ReportKey => ({
  ...line,
  creativeId,
  digest: digestOf([line.family, creativeId]),
});

/** Gives each combination of place, source and creative a small number, which raw events and rollups then carry. */
@Injectable()
export class ReportKeyResolver {
  private readonly ids = new LRUCache<string, number>({ max: 50_000 });
  private readonly misses = new Batcher<ReportKey, number>({ name: 'report lines', maxQueued: 200_000 }, (lines) =>
    this.findOrCreate(lines),
  );

  constructor(
    private readonly database: Database,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
  ) {}

  /** `currency` is that of the decision, where it is known; a channel's own may have changed since. */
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

  async resolveSaleScope(
    day: number,
    sale: { network: string; channelId?: number; currency?: string },
  ): Promise<ReportScope> {
    const { network, channelId = 0, currency = '' } = sale;
    const assetKey = channelId === 0 ? '' : ((await this.channels.byIdEvenIfDeleted(channelId))?.assetKey ?? '');
    return { day, network, channelId, assetKey, inventory: 'supply', breakId: 0, adBreakId: '', currency };
  }

  /** With no demand, the line of the place as a whole. */
  resolveId(place: ReportScope, demand?: Demand): number | Promise<number> {
    const { sourceKind = '', sourceId = '', creativeId } = demand ?? {};
    const { day, network, channelId, inventory, breakId, currency } = place;
    const family = digestOf([day, network, channelId, inventory, breakId, currency, sourceKind, sourceId]);
    const creative = creativeId === undefined ? '' : storable(creativeId, MAX_CREATIVE_ID_LENGTH) || UNNAMED_CREATIVE;
    const line = withCreative({ ...place, family, sourceKind, sourceId }, creative);
    return this.ids.get(line.digest) ?? this.misses.add(line);
  }

  private async findOrCreate(lines: ReportKey[]): Promise<number[]> {
    const ids = await this.find(lines);
    const missing = new Map(lines.filter(({ digest }) => !ids.has(digest)).map((line) => [line.digest, line]));
    if (missing.size > 0) {
      const replacements = await this.withinLimit([...missing.values()]);
      const data = [...replacements.values()].sort((a, b) => (a.digest < b.digest ? -1 : 1));
      await this.database.reportLine.createMany({ data, skipDuplicates: true });
      const created = await this.find(data);
      for (const [asked, { digest }] of replacements) ids.set(asked, created.get(digest) as number);
    }
    for (const [digest, id] of ids) this.ids.set(digest, id);
    return lines.map(({ digest }) => ids.get(digest) as number);
  }

  /** For each new line's digest, the line to store: itself, or its source's line for all further creatives. */
  private async withinLimit(lines: ReportKey[]): Promise<Map<string, ReportKey>> {
    const families = await this.database.reportLine.groupBy({
      by: 'family',
      where: { family: { in: [...new Set(lines.map(({ family }) => family))] }, creativeId: { not: '' } },
      _count: true,
    });
    const sizes = new Map(families.map(({ family, _count }) => [family, _count]));
    return new Map(
      lines.map((line) => {
        if (line.creativeId === '') return [line.digest, line];
        const size = sizes.get(line.family) ?? 0;
        sizes.set(line.family, size + 1);
        return [line.digest, size < MAX_CREATIVES ? line : withCreative(line, OTHER_CREATIVES)];
      }),
    );
  }

  private async find(lines: ReportKey[]): Promise<Map<string, number>> {
    const rows = await this.database.reportLine.findMany({
      where: { digest: { in: [...new Set(lines.map(({ digest }) => digest))] } },
      select: { id: true, digest: true },
    });
    return new Map(rows.map(({ id, digest }) => [digest, id]));
  }
}
