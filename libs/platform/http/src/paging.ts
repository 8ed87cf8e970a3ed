import { z } from 'zod';
import { ApiError } from './api-error';

const MAX_PAGE_SIZE = 100;
const MAX_POSITION = 2 ** 31 - 1;

export const pageQuerySchema = z.object({
  pageSize: z.coerce
    .number({ error: 'must be a whole number' })
    .int()
    .min(0)
    .optional()
    .describe(`The most items to return. A value above ${MAX_PAGE_SIZE} counts as ${MAX_PAGE_SIZE}.`),
  pageToken: z.string().trim().max(1_000).optional().describe('The nextPageToken from the previous page.'),
});
export type PageQuery = z.output<typeof pageQuerySchema>;

export const nextPageTokenSchema = z
  .string()
  .optional()
  .describe('The pageToken of the next page. It is absent on the last page.');

/** One page of a list. A token names a position rather than a count, so rows that come or go shift nothing. */
export class Page {
  readonly size: number;
  /** The position at which the previous page ended. */
  readonly position?: number;

  /** `list` names what is being listed, so that the token of another list is refused. */
  constructor(
    private readonly list: string,
    { pageSize, pageToken }: PageQuery,
    defaultSize = MAX_PAGE_SIZE,
  ) {
    this.size = Math.min(pageSize || defaultSize, MAX_PAGE_SIZE);
    if (!pageToken) return;
    this.position = parseInt(Buffer.from(pageToken, 'base64url').toString());
    if (!(this.position >= 0 && this.position <= MAX_POSITION) || this.tokenAt(this.position) !== pageToken) {
      throw ApiError.invalid([{ field: 'pageToken', description: 'is not one that this list gave out' }]);
    }
  }

  tokenAt(position: number): string {
    return Buffer.from(`${position} ${this.list}`).toString('base64url');
  }

  /**
   * Builds the arguments of Prisma's `findMany`. They ask for one extra row, which shows whether another page follows.
   */
  toFindManyArgs<Where extends object>(order: 'asc' | 'desc', where: Where) {
    const id = order === 'asc' ? { gt: this.position } : { lt: this.position };
    return { where: { ...where, id }, orderBy: { id: order }, take: this.size + 1 };
  }

  /** Drops the extra row from a query's result, and returns the token of the next page if there is one. */
  toResult<Row extends { id: number | bigint }>(found: Row[]): { rows: Row[]; nextPageToken?: string } {
    const rows = found.slice(0, this.size);
    const last = found.length > this.size ? rows.at(-1) : undefined;
    return { rows, nextPageToken: last && this.tokenAt(Number(last.id)) };
  }
}
