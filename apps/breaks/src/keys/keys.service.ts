import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { ApiError, hashKey, mintKey, Page, type PageQuery, type Principal } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { type Actor, AuditService } from '../audit/audit.service';
import { ApiKeyRepository } from './api-key.repository';
import { type KeyInput, type NetworkSummary, toKeyResource } from './keys.schemas';

const MAX_LIVE_KEYS = 1_000;

/** Creates, lists and revokes API keys, and audits each change. */
@Injectable()
export class KeysService {
  constructor(
    private readonly repository: ApiKeyRepository,
    private readonly audit: AuditService,
    private readonly channels: ChannelReader,
  ) {}

  /** Creates a key and returns it with its secret. Only a hash of the secret is stored. */
  async create(network: string, { name, role, assetKey }: KeyInput, actor: Actor) {
    // This throws NOT_FOUND if a supply key names a channel that does not exist.
    if (assetKey !== undefined) await this.channels.named({ network, assetKey });
    const key = mintKey();
    const id = `key_${randomBytes(8).toString('hex')}`;
    const row = await this.repository.transaction(async (tx) => {
      if ((await this.repository.countLive(tx, network)) >= MAX_LIVE_KEYS) {
        throw new ApiError('FAILED_PRECONDITION', `A network may have at most ${MAX_LIVE_KEYS} keys; revoke one first`);
      }
      await this.audit.record(tx, network, actor, { action: 'key.created', resource: `keys/${id}` });
      return this.repository.insert(tx, {
        id,
        network,
        name: name || `${role} key`,
        role,
        assetKey,
        hash: hashKey(key),
      });
    });
    return { ...toKeyResource(row), key };
  }

  async list(network: string, query: PageQuery) {
    const { rows, nextPageToken } = await this.repository.findPage(network, new Page(`keys ${network}`, query));
    return { keys: rows.map(toKeyResource), nextPageToken };
  }

  revoke(network: string, id: string, actor: Actor): Promise<void> {
    return this.repository.transaction(async (tx) => {
      const wasLive = await this.repository.revoke(tx, network, id);
      // The message does not quote the id, in case someone has put the secret in its place.
      if (!wasLive) throw new ApiError('NOT_FOUND', `Network ${network} has no key with this id`);
      await this.audit.record(tx, network, actor, { action: 'key.revoked', resource: `keys/${id}` });
    });
  }

  /** Returns those of the given key ids that have been revoked. */
  findRevokedIds(ids: string[]): Promise<string[]> {
    return this.repository.findRevokedIds(ids);
  }

  /** Returns the caller's own network, or every network for the installation's admin key. */
  listNetworks({ network }: Principal): Promise<NetworkSummary[]> {
    return this.repository.findNetworks(network);
  }
}
