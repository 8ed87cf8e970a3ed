import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Database, type Prisma, Retention, type Sale as StoredSale, type Sql } from '#platform/database';
import type { BookedSale } from './sale';

export interface SaleFilter {
  network: string;
  assetKey?: string;
  keyId?: string;
  /** The period in which the sale was booked, in ISO 8601. It includes `from` and not `to`. */
  from?: string;
  to?: string;
}

export type SaleRow = Omit<StoredSale, 'day' | 'network'>;

/** The place of a sale in the list of sales. */
export type SaleCursor = Pick<SaleRow, 'bookedAt' | 'id'>;

function matching({ network, assetKey, keyId, from, to }: SaleFilter): Prisma.SaleWhereInput {
  return { network, assetKey, keyId, bookedAt: { gte: from && new Date(from), lt: to && new Date(to) } };
}

function olderThan({ bookedAt, id }: SaleCursor): Prisma.SaleWhereInput {
  return { bookedAt: { lte: bookedAt }, OR: [{ bookedAt: { lt: bookedAt } }, { id: { lt: id } }] };
}

/** Reads and writes `sales`, which has a row for each impression that a supply partner has billed. */
@Injectable()
export class SaleRepository implements OnModuleInit {
  constructor(
    private readonly config: Config,
    private readonly database: Database,
    private readonly retention: Retention,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['sales'], this.config.eventRetentionDays);
  }

  async insert(sql: Sql, sales: BookedSale[]): Promise<void> {
    await sql.query(
      `INSERT INTO sales (day, id, network, key_id, asset_key, source_kind, source_id, creative_id, currency,
         bid_micros, revenue_micros, price_micros, booked_at)
       SELECT day, id, network, "keyId", "assetKey", "sourceKind", "sourceId", "creativeId", currency, "bidMicros",
         "revenueMicros", "priceMicros", to_timestamp("timeMs" / 1000)
       FROM json_to_recordset($1) AS t(day int, id text, network text, "keyId" text, "assetKey" text, "sourceKind" text,
         "sourceId" text, "creativeId" text, currency text, "bidMicros" bigint, "revenueMicros" bigint,
         "priceMicros" bigint, "timeMs" numeric)`,
      [JSON.stringify(sales.map((sale) => ({ ...sale, resold: undefined })))],
    );
  }

  findNewestFirst(filter: SaleFilter, limit: number, after?: SaleCursor): Promise<SaleRow[]> {
    return this.database.sale.findMany({
      where: after ? { AND: [matching(filter), olderThan(after)] } : matching(filter),
      orderBy: [{ bookedAt: 'desc' }, { id: 'desc' }],
      omit: { day: true, network: true },
      take: limit,
    });
  }

  async sumByCurrency(filter: SaleFilter): Promise<{ currency: string; impressions: number; priceMicros: number }[]> {
    const sums = await this.database.sale.groupBy({
      by: 'currency',
      where: matching(filter),
      _count: true,
      _sum: { priceMicros: true },
      orderBy: { currency: 'asc' },
    });
    return sums.map(({ currency, _count, _sum }) => ({
      currency,
      impressions: _count,
      priceMicros: Number(_sum.priceMicros),
    }));
  }
}
