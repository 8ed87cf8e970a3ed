import type { OnApplicationShutdown } from '@nestjs/common';
import { PrismaPg } from '@prisma/adapter-pg';
import type { Pool, PoolClient } from 'pg';
import { type Prisma, PrismaClient } from './generated/client';
import { createPool, IDLE_IN_TRANSACTION_TIMEOUT_MS } from './pool';

/** Anything that can run SQL: the database itself, or a transaction of either kind. */
export interface Sql {
  /** Values fill `$1`, `$2` and so on. A `bigint` column, `count(*)` included, comes back as a `bigint`. */
  query<Row = unknown>(text: string, values?: readonly unknown[]): Promise<Row[]>;
}

/** A transaction with Prisma's models and raw SQL. Prisma decodes the rows, so cast a `void` result to text. */
export type Transaction = Prisma.TransactionClient & Sql;

/** PostgreSQL answers COMMIT with a quiet ROLLBACK when the work swallowed the error of a statement. */
const ROLLED_BACK = 'The transaction was rolled back, because a statement in it failed';

async function queryRows<Row>(client: Pool | PoolClient, text: string, values?: readonly unknown[]): Promise<Row[]> {
  return (await client.query(text, values as unknown[] | undefined)).rows as Row[];
}

function withSql(client: Prisma.TransactionClient): Transaction {
  const query: Sql['query'] = (text, values = []) => client.$queryRawUnsafe(text, ...values);
  return new Proxy(client, {
    get: (target, key): unknown => (key === 'query' ? query : Reflect.get(target, key)),
  }) as Transaction;
}

/** The database client. It offers Prisma for everyday work and plain SQL for hot paths, over one connection pool. */
export class Database extends PrismaClient implements Sql, OnApplicationShutdown {
  private readonly pool: Pool;

  constructor(url: string, maxConnections = 16) {
    const pool = createPool(url, maxConnections);
    super({
      adapter: new PrismaPg(pool),
      transactionOptions: { maxWait: 10_000, timeout: IDLE_IN_TRANSACTION_TIMEOUT_MS },
    });
    this.pool = pool;
  }

  query<Row = unknown>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return queryRows(this.pool, text, values);
  }

  /** Commits if `work` resolves, and rolls back if it rejects. */
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.$transaction(async (client) => {
      const result = await work(withSql(client));
      // Prisma would take the quiet ROLLBACK for a commit, so ask whether the transaction is still sound.
      await client.$executeRawUnsafe('SELECT').catch((cause: unknown) => {
        throw new Error(ROLLED_BACK, { cause });
      });
      return result;
    });
  }

  /** Works like `transaction`, but offers only raw SQL and avoids Prisma's overhead. */
  async sqlTransaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    let broken = false;
    try {
      await client.query('BEGIN');
      const result = await work({ query: (text, values) => queryRows(client, text, values) });
      const { command } = await client.query('COMMIT');
      if (command !== 'COMMIT') throw new Error(ROLLED_BACK);
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  async close(): Promise<void> {
    await this.$disconnect();
    if (!this.pool.ending) await this.pool.end();
  }

  /** This is the last of Nest's shutdown hooks, so everything else can still write while it drains. */
  onApplicationShutdown(): Promise<void> {
    return this.close();
  }
}
