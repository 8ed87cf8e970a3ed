import { Injectable } from '@nestjs/common';
import { type SaleCursor, SaleRepository, type SaleRow } from './sale.repository';
import type { SalesPage, SalesQuery } from './sales.schemas';

const toPageToken = ({ bookedAt, id }: SaleCursor): string => `${bookedAt.getTime()}_${id}`;

function parsePageToken(pageToken: string): SaleCursor {
  const [timeMs, id = ''] = pageToken.split('_');
  return { bookedAt: new Date(Number(timeMs)), id };
}

const toView = ({ bookedAt, ...row }: SaleRow): SalesPage['sales'][number] => ({
  ...row,
  assetKey: row.assetKey ?? undefined,
  bidMicros: Number(row.bidMicros),
  revenueMicros: Number(row.revenueMicros ?? row.bidMicros),
  priceMicros: Number(row.priceMicros),
  bookTime: bookedAt.toISOString(),
});

/** Lists the sales that supply partners have billed. */
@Injectable()
export class SalesService {
  constructor(private readonly repository: SaleRepository) {}

  /** Returns one page of sales, newest first. The first page also has the totals of all pages. */
  async list(network: string, { assetKey, keyId, from, to, pageSize, pageToken }: SalesQuery): Promise<SalesPage> {
    const filter = { network, assetKey, keyId, from, to };
    const after = pageToken ? parsePageToken(pageToken) : undefined;
    const rows = await this.repository.findNewestFirst(filter, pageSize + 1, after);
    const last = rows.length > pageSize ? rows[pageSize - 1] : undefined;
    return {
      totals: after ? undefined : await this.repository.sumByCurrency(filter),
      sales: rows.slice(0, pageSize).map(toView),
      nextPageToken: last && toPageToken(last),
    };
  }
}
