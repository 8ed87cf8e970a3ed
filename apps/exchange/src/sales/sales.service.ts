import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database, type Prisma } from '#platform/database';
import { reportQuerySchema } from '../reports/reports.schemas';

export const salesQuerySchema = reportQuerySchema.extend({
  keyId: z.string().max(128).optional(),
  pageSize: z.coerce.number().int().min(1).max(1_000).default(100),
  pageToken: z
    .string()
    .regex(/^(\d{1,15}_[\da-f-]{36})?$/, 'must be a nextPageToken that this route gave')
    .optional(),
});
export type SalesQuery = z.output<typeof salesQuerySchema>;

export const salesPageSchema = z.object({
  totals: z
    .array(z.object({ currency: z.string(), impressions: z.int(), priceMicros: z.int() }))
    .optional()
    .describe('What partners billed for every sale that matches. Only on the first page.'),
  sales: z.array(
    z.object({
      id: z.string().describe('The id of our bid.'),
      keyId: z.string(),
      assetKey: z.string().optional(),
      sourceKind: z.string(),
      sourceId: z.string().describe('The campaign or bidder whose ad it was.'),
      creativeId: z.string(),
      currency: z.string(),
      bidMicros: z.int(),
      revenueMicros: z.int().describe('What the campaign or bidder pays us.'),
      priceMicros: z.int().describe('Our cost: what the partner billed.'),
      bookTime: z.iso.datetime(),
    }),
  ),
  nextPageToken: z.string().optional(),
});
type SalesPage = z.output<typeof salesPageSchema>;

function olderThan(pageToken: string): Prisma.SaleWhereInput {
  const [timeMs, id] = pageToken.split('_');
  const bookedAt = new Date(Number(timeMs));
  return { bookedAt: { lte: bookedAt }, OR: [{ bookedAt: { lt: bookedAt } }, { id: { lt: id } }] };
}

@Injectable()
export class SalesService {
  constructor(private readonly database: Database) {}

  async list(network: string, { assetKey, keyId, from, to, pageSize, pageToken }: SalesQuery): Promise<SalesPage> {
    const bookedAt = { gte: from && new Date(from), lt: to && new Date(to) };
    const where = { network, assetKey, keyId, bookedAt };
    const rows = await this.database.sale.findMany({
      where: pageToken ? { AND: [where, olderThan(pageToken)] } : where,
      orderBy: [{ bookedAt: 'desc' }, { id: 'desc' }],
      omit: { day: true, network: true },
      take: pageSize + 1,
    });
    const last = rows.length > pageSize ? rows[pageSize - 1] : undefined;
    return {
      totals: pageToken ? undefined : await this.totals(where),
      sales: rows.slice(0, pageSize).map(({ bookedAt: time, ...row }) => ({
        ...row,
        assetKey: row.assetKey ?? undefined,
        bidMicros: Number(row.bidMicros),
        revenueMicros: Number(row.revenueMicros ?? row.bidMicros),
        priceMicros: Number(row.priceMicros),
        bookTime: time.toISOString(),
      })),
      nextPageToken: last && `${last.bookedAt.getTime()}_${last.id}`,
    };
  }

  private async totals(where: Prisma.SaleWhereInput): Promise<SalesPage['totals']> {
    const sums = await this.database.sale.groupBy({
      by: 'currency',
      where,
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
