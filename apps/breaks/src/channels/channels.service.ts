import { Injectable } from '@nestjs/common';
import { restoreMasked } from '#basics/text';
import { type Channel, type ChannelInput, type ChannelName, type ChannelSettings, keepSecrets } from '#domain/channels';
import { envelope } from '#domain/events';
import { type Emit, Outbox } from '#platform/bus';
import { isWeakKey, WEAK_KEY_ADVICE } from '#platform/config';
import { type Channel as ChannelRow, Database, type Transaction } from '#platform/database';
import { ApiError, Page, type PageQuery } from '#platform/http';
import { logger } from '#platform/telemetry';
import { ChannelReader } from '#shared/read-models';
import { type Actor, audit, findChangedFields } from '../audit/audit.service';
import { BreakTransaction } from '../lifecycle/break-transaction';
import { finishTransaction, lockChannel } from '../lifecycle/lifecycle.service';
import { type ChannelResource, toChannelResource } from './channels.schemas';

const log = logger('channels');

const MAX_CHANNELS = 2_000;

const notFound = ({ network, assetKey }: ChannelName): ApiError =>
  new ApiError('NOT_FOUND', `Network ${network} has no channel with the asset key ${assetKey}`);

/** Changes to a network's channels take turns, since there is no row to lock for one that does not yet exist. */
async function lockName(tx: Transaction, { network, assetKey }: ChannelName): Promise<Channel | undefined> {
  await tx.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))::text', [`channels of ${network}`]);
  const row = await tx.channel.findFirst({ where: { network, assetKey, deletedAt: null }, select: { id: true } });
  return row ? lockChannel(tx, row.id) : undefined;
}

async function assertCustomKeyFree(tx: Transaction, name: ChannelName, customAssetKey?: string): Promise<void> {
  if (customAssetKey === undefined) return;
  const where = { network: name.network, customAssetKey, deletedAt: null, assetKey: { not: name.assetKey } };
  const holder = await tx.channel.findFirst({ where });
  if (!holder) return;
  throw new ApiError('ALREADY_EXISTS', `Channel ${holder.assetKey} already has the custom asset key ${customAssetKey}`);
}

async function store(tx: Transaction, name: ChannelName, settings: ChannelSettings, id?: number): Promise<ChannelRow> {
  const { network, assetKey } = name;
  await assertCustomKeyFree(tx, name, settings.customAssetKey);
  const data = { settings, customAssetKey: settings.customAssetKey ?? null, updatedAt: new Date() };
  if (id !== undefined) return tx.channel.update({ where: { id }, data: { ...data, revision: { increment: 1 } } });
  if ((await tx.channel.count({ where: { network, deletedAt: null } })) >= MAX_CHANNELS) {
    throw new ApiError('FAILED_PRECONDITION', `A network may have at most ${MAX_CHANNELS} channels`);
  }
  return tx.channel.create({ data: { ...data, network, assetKey, createdAt: data.updatedAt } });
}

function announce(
  transaction: BreakTransaction,
  { id, network, assetKey, revision, deletedAt }: ChannelRow,
  emit: Emit,
) {
  const change = { channelId: id, network, assetKey, revision, deleted: deletedAt !== null };
  emit(envelope('channel.changed', id, change));
  transaction.feedItems.push({ type: 'channel.changed', data: change });
  return finishTransaction(transaction, emit);
}

@Injectable()
export class ChannelsService {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reader: ChannelReader,
  ) {}

  /** Settings that are the same as the stored ones make no new revision. */
  async put(name: ChannelName, input: ChannelInput, actor: Actor): Promise<ChannelResource> {
    const stored = await this.outbox.transaction(async (tx, emit) => {
      const before = await lockName(tx, name);
      const unmasked = restoreMasked(input, before?.settings, (violations) => ApiError.invalid(violations));
      const settings = keepSecrets(unmasked, before?.settings);
      const fields = before && findChangedFields(before.settings, settings);
      if (before && fields?.length === 0) return tx.channel.findUniqueOrThrow({ where: { id: before.id } });

      const row = await store(tx, name, settings, before?.id);
      const action = before ? 'channel.updated' : 'channel.created';
      await audit(tx, name.network, actor, { action, resource: `channels/${name.assetKey}`, fields });
      const transaction = new BreakTransaction(tx, { ...row, settings });
      if (fields?.includes('prefetch')) await transaction.reschedule();
      await announce(transaction, row, emit);
      return row;
    });
    this.reader.forget(stored.id);
    if (input.hmacKey !== undefined && isWeakKey(input.hmacKey)) log.warn(name, `The hmacKey ${WEAK_KEY_ADVICE}`);
    return toChannelResource(stored);
  }

  async get(name: ChannelName): Promise<ChannelResource> {
    const row = await this.database.channel.findFirst({ where: { ...name, deletedAt: null } });
    if (!row) throw notFound(name);
    return toChannelResource(row);
  }

  async list(network: string, query: PageQuery) {
    const page = new Page(`channels ${network}`, query);
    const found = await this.database.channel.findMany(page.byId('asc', { network, deletedAt: null }));
    const { rows, nextPageToken } = page.cut(found);
    return { channels: rows.map(toChannelResource), nextPageToken };
  }

  async delete(name: ChannelName, actor: Actor): Promise<void> {
    const id = await this.outbox.transaction(async (tx, emit) => {
      const channel = await lockName(tx, name);
      if (!channel) throw notFound(name);
      const transaction = new BreakTransaction(tx, channel);
      const yetToStart = await transaction.find({ startAt: { gt: new Date(transaction.nowMs) } });
      for (const each of [...(await transaction.pending()), ...yetToStart]) {
        await transaction.update(each, { state: 'DELETED' }, { kind: 'deleted', message: 'Its channel was deleted.' });
      }
      const data = { deletedAt: new Date(), revision: { increment: 1 } };
      const row = await tx.channel.update({ where: { id: channel.id }, data });
      await audit(tx, name.network, actor, { action: 'channel.deleted', resource: `channels/${name.assetKey}` });
      await announce(transaction, row, emit);
      return row.id;
    });
    this.reader.forget(id);
  }
}
