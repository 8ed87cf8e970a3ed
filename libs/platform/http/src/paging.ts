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
    .describe(`Above ${MAX_PAGE_SIZE} counts as ${MAX_PAGE_SIZE}.`),
  pageToken: z.string().trim().max(1_000).optional().describe('The nextPageToken of the page before.'),
});
export type PageQuery = z.output<typeof pageQuerySchema>;

export const nextPageTokenSchema = z.string().optional().describe('Absent on the last page.');

/** One page of a list. A token names a position rather than a count, so rows that come or go shift nothing. */
export class Page {
  readonly size: number;
  /** Where the page before ended. */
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

  /** Arguments for Prisma. They ask for one row too many, which shows whether another page follows. */
  byId<Where extends object>(order: 'asc' | 'desc', where: Where) {
    const id = order === 'asc' ? { gt: this.position } : { lt: this.position };
    return { where: { ...where, id }, orderBy: { id: order }, take: this.size + 1 };
  }

  cut<Row extends { id: number | bigint }>(found: Row[]): { rows: Row[]; nextPageToken?: string } {
    const rows = found.slice(0, this.size);
    const last = found.length > this.size ? rows.at(-1) : undefined;
    return { rows, nextPageToken: last && this.tokenAt(Number(last.id)) };
  }
}
