import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Config } from '#platform/config';
import { hashKey } from './key';
import type { Principal } from './principal';
import { PrincipalRepository } from './principal.repository';

/**
 * A revoked key goes on working for up to this long. The docs promise that the key, and any live feed opened with it,
 * stops working within two seconds.
 */
const CACHE_TTL_MS = 1_000;
const ROOT: Principal = { keyId: 'root', name: 'admin key', role: 'admin' };

/** Finds who holds an API key, through a short-lived cache. */
@Injectable()
export class KeyVerifier {
  private readonly rootHash: string;
  private readonly byHash = new LRUCache<string, { principal?: Principal }>({
    max: 10_000,
    ttl: CACHE_TTL_MS,
    noDeleteOnFetchRejection: true,
    ignoreFetchAbort: true,
    fetchMethod: async (hash) => ({ principal: await this.repository.findPrincipal(hash) }),
  });

  constructor(
    config: Config,
    private readonly repository: PrincipalRepository,
  ) {
    this.rootHash = hashKey(config.adminKey);
  }

  /** Returns the key's holder, or undefined if it is unknown. Only hashes are compared, so timing reveals nothing. */
  async verify(key: string): Promise<Principal | undefined> {
    const hash = hashKey(key);
    if (hash === this.rootHash) return ROOT;
    // While the database is down, a key that worked goes on working, and any other gets the failure.
    const allowStaleOnFetchRejection = this.byHash.peek(hash, { allowStale: true })?.principal !== undefined;
    return (await this.byHash.fetch(hash, { allowStaleOnFetchRejection }))?.principal;
  }
}
