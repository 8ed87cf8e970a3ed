import { Injectable } from '@nestjs/common';
import type { ChannelName, ChannelSettings } from '#domain/channels';
import { type Emit, Outbox } from '#platform/bus';
import { type Channel as ChannelRow, Database, type Transaction } from '#platform/database';
import type { Page } from '#platform/http';

const toColumns = (settings: ChannelSettings) => ({
  settings,
  customAssetKey: settings.customAssetKey ?? null,
  updatedAt: new Date(),
});

/** Writes and reads the table of channels. A deleted channel keeps its row, but no search by name finds it. */
@Injectable()
export class ChannelRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Runs `work` in a transaction. The events that it emits commit with it. */
  transaction<Result>(work: (tx: Transaction, emit: Emit) => Promise<Result>): Promise<Result> {
    return this.outbox.transaction(work);
  }

  /** Makes changes to a network's channels take turns, since a channel that is being created has no row to lock. */
  async lockNetwork(tx: Transaction, network: string): Promise<void> {
    await tx.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))::text', [`channels of ${network}`]);
  }

  async findId(tx: Transaction, { network, assetKey }: ChannelName): Promise<number | undefined> {
    const row = await tx.channel.findFirst({ where: { network, assetKey, deletedAt: null }, select: { id: true } });
    return row?.id;
  }

  getById(tx: Transaction, id: number): Promise<ChannelRow> {
    return tx.channel.findUniqueOrThrow({ where: { id } });
  }

  findByName({ network, assetKey }: ChannelName): Promise<ChannelRow | null> {
    return this.database.channel.findFirst({ where: { network, assetKey, deletedAt: null } });
  }

  /** Returns the channel, other than the one named, that has this custom asset key in the same network. */
  findOtherWithCustomKey(tx: Transaction, name: ChannelName, customAssetKey: string): Promise<ChannelRow | null> {
    const where = { network: name.network, customAssetKey, deletedAt: null, assetKey: { not: name.assetKey } };
    return tx.channel.findFirst({ where });
  }

  async findNetworksWithAssetKey(assetKey: string, limit: number): Promise<string[]> {
    const rows = await this.database.channel.findMany({ where: { assetKey, deletedAt: null }, take: limit });
    return rows.map(({ network }) => network);
  }

  /** Returns a page of a network's channels, oldest first. */
  async findPage(network: string, page: Page): Promise<{ rows: ChannelRow[]; nextPageToken?: string }> {
    return page.toResult(
      await this.database.channel.findMany(page.toFindManyArgs('asc', { network, deletedAt: null })),
    );
  }

  count(tx: Transaction, network: string): Promise<number> {
    return tx.channel.count({ where: { network, deletedAt: null } });
  }

  insert(tx: Transaction, { network, assetKey }: ChannelName, settings: ChannelSettings): Promise<ChannelRow> {
    const columns = toColumns(settings);
    return tx.channel.create({ data: { ...columns, network, assetKey, createdAt: columns.updatedAt } });
  }

  update(tx: Transaction, id: number, settings: ChannelSettings): Promise<ChannelRow> {
    return tx.channel.update({ where: { id }, data: { ...toColumns(settings), revision: { increment: 1 } } });
  }

  markDeleted(tx: Transaction, id: number): Promise<ChannelRow> {
    return tx.channel.update({ where: { id }, data: { deletedAt: new Date(), revision: { increment: 1 } } });
  }
}
