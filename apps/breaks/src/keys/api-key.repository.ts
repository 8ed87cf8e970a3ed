import { Injectable } from '@nestjs/common';
import { type ApiKey, Database, type Prisma, type Transaction } from '#platform/database';
import type { Page } from '#platform/http';
import type { NetworkSummary } from './keys.schemas';

/** Writes and reads the table of API keys. A key is live until it is revoked. */
@Injectable()
export class ApiKeyRepository {
  constructor(private readonly database: Database) {}

  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(work);
  }

  countLive(tx: Transaction, network: string): Promise<number> {
    return tx.apiKey.count({ where: { network, revokedAt: null } });
  }

  insert(tx: Transaction, key: Prisma.ApiKeyCreateInput): Promise<ApiKey> {
    return tx.apiKey.create({ data: key });
  }

  /** Revokes a key. Returns false if the network has no live key with this id. */
  async revoke(tx: Transaction, network: string, id: string): Promise<boolean> {
    const where = { id, network, revokedAt: null };
    const { count } = await tx.apiKey.updateMany({ where, data: { revokedAt: new Date() } });
    return count > 0;
  }

  /** Returns a page of a network's live keys, oldest first. Ids are random, so pages go by the serial number. */
  async findPage(network: string, page: Page): Promise<{ rows: ApiKey[]; nextPageToken?: string }> {
    const found = await this.database.apiKey.findMany({
      where: { network, revokedAt: null, serial: { gt: page.position } },
      orderBy: { serial: 'asc' },
      take: page.size + 1,
    });
    const { rows, nextPageToken } = page.toResult(found.map((row) => ({ id: row.serial, row })));
    return { rows: rows.map(({ row }) => row), nextPageToken };
  }

  async findRevokedIds(ids: string[]): Promise<string[]> {
    const rows = await this.database.apiKey.findMany({ where: { id: { in: ids }, revokedAt: { not: null } } });
    return rows.map(({ id }) => id);
  }

  /** Returns every network, or only the one given. A network exists while it has a channel or a live key. */
  findNetworks(network?: string): Promise<NetworkSummary[]> {
    return this.database.query(
      `SELECT network, sum(channels)::int AS channels FROM (
         SELECT network, 1 AS channels FROM channels WHERE deleted_at IS NULL
         UNION ALL SELECT network, 0 FROM api_keys WHERE revoked_at IS NULL
       ) AS known WHERE network = coalesce($1, network) GROUP BY network ORDER BY network`,
      [network ?? null],
    );
  }
}
