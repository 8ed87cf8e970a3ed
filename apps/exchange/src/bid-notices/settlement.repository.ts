import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database, Retention, type Sql } from '#platform/database';

/**
 * How long a key is kept. It is longer than Kafka keeps an event by default, and longer than our own notice URLs work.
 */
const KEEP_DAYS = 8;

/** Keeps the keys of the settlements that have taken effect, so that none takes effect twice. */
@Injectable()
export class SettlementRepository implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly retention: Retention,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['settlements'], KEEP_DAYS);
  }

  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.database.sqlTransaction(work);
  }

  /** Stores the settlements' keys, and returns those that were not there yet. */
  async insertKeys(sql: Sql, settlements: readonly { day: number; key: string }[]): Promise<Set<string>> {
    const rows = await sql.query<{ key: string }>(
      `INSERT INTO settlements (day, key) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 2
       ON CONFLICT DO NOTHING RETURNING key`,
      [settlements.map(({ day }) => day), settlements.map(({ key }) => key)],
    );
    return new Set(rows.map(({ key }) => key));
  }
}
