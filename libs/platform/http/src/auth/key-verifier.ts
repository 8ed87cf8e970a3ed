import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Config } from '#platform/config';
import { Database } from '#platform/database';
import { hashKey } from './key';
import type { Principal, Role } from './principal';

/** A revoked key works for this long. It is promised to stop in two seconds, with any feed that it opened meanwhile. */
const CACHE_TTL_MS = 1_000;
const ROOT: Principal = { keyId: 'root', name: 'admin key', role: 'admin' };

@Injectable()
export class KeyVerifier {
  private readonly rootHash: string;
  private readonly byHash = new LRUCache<string, { principal?: Principal }>({
    max: 10_000,
    ttl: CACHE_TTL_MS,
    noDeleteOnFetchRejection: true,
    ignoreFetchAbort: true,
    fetchMethod: (hash) => this.load(hash),
  });

  constructor(
    config: Config,
    private readonly database: Database,
  ) {
    this.rootHash = hashKey(config.adminKey);
  }

  /** Hashes are compared, so the time taken says nothing about the key. */
  async verify(key: string): Promise<Principal | undefined> {
    const hash = hashKey(key);
    if (hash === this.rootHash) return ROOT;
    // While the database is down, a key that worked goes on working, and any other gets the failure.
    const allowStaleOnFetchRejection = this.byHash.peek(hash, { allowStale: true })?.principal !== undefined;
    return (await this.byHash.fetch(hash, { allowStaleOnFetchRejection }))?.principal;
  }

  private async load(hash: string): Promise<{ principal?: Principal }> {
    const row = await this.database.apiKey.findFirst({ where: { hash, revokedAt: null } });
    if (!row) return {};
    const { id: keyId, name, network, assetKey } = row;
    return { principal: { keyId, name, role: row.role as Role, network, assetKey: assetKey ?? undefined } };
  }
}
