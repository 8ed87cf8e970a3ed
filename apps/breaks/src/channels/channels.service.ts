import { Injectable } from '@nestjs/common';
import { restoreMasked } from '#basics/text';
import { type Channel, type ChannelInput, type ChannelName, type ChannelSettings, keepSecrets } from '#domain/channels';
import { envelope } from '#domain/events';
import type { Emit } from '#platform/bus';
import { isWeakKey, WEAK_KEY_ADVICE } from '#platform/config';
import type { Channel as ChannelRow, Transaction } from '#platform/database';
import { ApiError, Page, type PageQuery } from '#platform/http';
import { logger } from '#platform/telemetry';
import { ChannelReader } from '#shared/read-models';
import { type Actor, AuditService, findChangedFields } from '../audit/audit.service';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import { ChannelRepository } from './channel.repository';
import { type ChannelResource, toChannelResource } from './channels.schemas';

const log = logger('channels');

const MAX_CHANNELS = 2_000;

const notFound = ({ network, assetKey }: ChannelName): ApiError =>
  new ApiError('NOT_FOUND', `Network ${network} has no channel with the asset key ${assetKey}`);

/** Tells the other services and the live feed that the channel has changed. */
function publishChange(transaction: BreakTransaction, emit: Emit, row: ChannelRow): void {
  const { id, network, assetKey, revision, deletedAt } = row;
  const change = { channelId: id, network, assetKey, revision, deleted: deletedAt !== null };
  emit(envelope('channel.changed', id, change));
  transaction.addToFeed({ type: 'channel.changed', data: change });
}

/** Deletes the breaks that are pending, and those whose splice still lies ahead. */
async function deleteUpcomingBreaks(transaction: BreakTransaction): Promise<void> {
  const cuedAhead = await transaction.breaks.findStartingAfter(transaction.nowMs);
  const pending = await transaction.breaks.findPending();
  for (const each of [...pending, ...cuedAhead]) {
    await transaction.transition(each, 'channelDeleted', { kind: 'deleted', message: 'Its channel was deleted.' });
  }
}

/** Creates, replaces, reads and deletes channels. A change commits together with its effects on the channel's breaks. */
@Injectable()
export class ChannelsService {
  constructor(
    private readonly repository: ChannelRepository,
    private readonly lifecycle: LifecycleService,
    private readonly audit: AuditService,
    private readonly reader: ChannelReader,
  ) {}

  /** Creates or replaces a channel. Settings that are the same as the stored ones make no new revision. */
  async put(name: ChannelName, input: ChannelInput, actor: Actor): Promise<ChannelResource> {
    const stored = await this.repository.transaction(async (tx, emit) => {
      const before = await this.lockByName(tx, name);
      const unmasked = restoreMasked(input, before?.settings, (violations) => ApiError.invalid(violations));
      const settings = keepSecrets(unmasked, before?.settings);
      const fields = before && findChangedFields(before.settings, settings);
      if (before && fields?.length === 0) return this.repository.getById(tx, before.id);

      const row = await this.store(tx, name, settings, before?.id);
      const action = before ? 'channel.updated' : 'channel.created';
      await this.audit.record(tx, name.network, actor, { action, resource: `channels/${name.assetKey}`, fields });
      await this.lifecycle.joinTransaction(tx, emit, { ...row, settings }, async (transaction) => {
        if (fields?.includes('prefetch')) await transaction.reschedule();
        publishChange(transaction, emit, row);
      });
      return row;
    });
    this.reader.forget(stored.id);
    if (input.hmacKey !== undefined && isWeakKey(input.hmacKey)) log.warn(name, `The hmacKey ${WEAK_KEY_ADVICE}`);
    return toChannelResource(stored);
  }

  async get(name: ChannelName): Promise<ChannelResource> {
    const row = await this.repository.findByName(name);
    if (!row) throw notFound(name);
    return toChannelResource(row);
  }

  /**
   * Finds a channel for a request that names no network. It looks in the network of the caller's key. The installation's
   * admin key has none, so then exactly one network must have the asset key.
   */
  async getByAssetKey(assetKey: string, callerNetwork: string | undefined): Promise<Channel> {
    if (callerNetwork !== undefined) return this.reader.named({ network: callerNetwork, assetKey });
    const [network, another] = await this.repository.findNetworksWithAssetKey(assetKey, 2);
    if (network === undefined)
      throw new ApiError('NOT_FOUND', `No network has a channel with the asset key ${assetKey}`);
    if (another === undefined) return this.reader.named({ network, assetKey });
    const advice = 'send a key that belongs to the network you mean';
    throw new ApiError('FAILED_PRECONDITION', `Several networks have the asset key ${assetKey}; ${advice}`);
  }

  async list(network: string, query: PageQuery) {
    const { rows, nextPageToken } = await this.repository.findPage(network, new Page(`channels ${network}`, query));
    return { channels: rows.map(toChannelResource), nextPageToken };
  }

  async delete(name: ChannelName, actor: Actor): Promise<void> {
    const id = await this.repository.transaction(async (tx, emit) => {
      const channel = await this.lockByName(tx, name);
      if (!channel) throw notFound(name);
      await this.lifecycle.joinTransaction(tx, emit, channel, async (transaction) => {
        await deleteUpcomingBreaks(transaction);
        const row = await this.repository.markDeleted(tx, channel.id);
        const resource = `channels/${name.assetKey}`;
        await this.audit.record(tx, name.network, actor, { action: 'channel.deleted', resource });
        publishChange(transaction, emit, row);
      });
      return channel.id;
    });
    this.reader.forget(id);
  }

  /** Locks the network's channels, and then the named channel's row. Returns undefined if there is no such channel. */
  private async lockByName(tx: Transaction, name: ChannelName): Promise<Channel | undefined> {
    await this.repository.lockNetwork(tx, name.network);
    const id = await this.repository.findId(tx, name);
    return id === undefined ? undefined : this.lifecycle.lockChannel(tx, id);
  }

  /** Updates the channel that has `id`, or creates one if there is no `id`. */
  private async store(tx: Transaction, name: ChannelName, settings: ChannelSettings, id?: number): Promise<ChannelRow> {
    await this.assertCustomKeyFree(tx, name, settings.customAssetKey);
    if (id !== undefined) return this.repository.update(tx, id, settings);
    if ((await this.repository.count(tx, name.network)) >= MAX_CHANNELS) {
      throw new ApiError('FAILED_PRECONDITION', `A network may have at most ${MAX_CHANNELS} channels`);
    }
    return this.repository.insert(tx, name, settings);
  }

  private async assertCustomKeyFree(tx: Transaction, name: ChannelName, customAssetKey?: string): Promise<void> {
    if (customAssetKey === undefined) return;
    const other = await this.repository.findOtherWithCustomKey(tx, name, customAssetKey);
    if (!other) return;
    throw new ApiError(
      'ALREADY_EXISTS',
      `Channel ${other.assetKey} already has the custom asset key ${customAssetKey}`,
    );
  }
}
