import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import type { Principal, Role } from './principal';

/** Reads the API keys that the breaks service stores. */
@Injectable()
export class PrincipalRepository {
  constructor(private readonly database: Database) {}

  /** Returns the holder of the key with this hash, or undefined if there is no such key or it was revoked. */
  async findPrincipal(hash: string): Promise<Principal | undefined> {
    const row = await this.database.apiKey.findFirst({ where: { hash, revokedAt: null } });
    if (!row) return undefined;
    const { id: keyId, name, network, assetKey } = row;
    return { keyId, name, role: row.role as Role, network, assetKey: assetKey ?? undefined };
  }
}
