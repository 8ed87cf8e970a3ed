import { Injectable } from '@nestjs/common';
import { Database, type Prisma } from '#platform/database';
import type { Page } from '#platform/http';
import { type Break, PENDING_STATES } from '../model/break';
import { toBreak, whereVisible } from '../model/break-row';

export interface FilterTerm {
  column: 'state' | 'adBreakId';
  value: string;
  negated: boolean;
}

export interface OrderTerm {
  column: 'expectedStartAt' | 'sequence' | 'adBreakId';
  direction: 'asc' | 'desc';
}

interface Range {
  skip: number;
  take: number;
}

const NEWEST_FIRST = { id: 'desc' } as const;

const toWhere = (filter: FilterTerm[]): Prisma.AdBreakWhereInput => ({
  origin: 'api',
  AND: filter.map(({ column, value, negated }) => ({ [column]: negated ? { not: value } : value })),
});

/** Lists the breaks that were announced through the API. Nothing is cached, so a client sees its own change at once. */
@Injectable()
export class AnnouncedBreakRepository {
  constructor(private readonly database: Database) {}

  /** Returns a page of a channel's announced breaks, newest first. */
  async findPage(channelId: number, page: Page): Promise<{ rows: Break[]; nextPageToken?: string }> {
    const rows = await this.database.adBreak.findMany(
      page.toFindManyArgs('desc', whereVisible(channelId, { origin: 'api' })),
    );
    return page.toResult(rows.map(toBreak));
  }

  /** Returns a range of the breaks in the given order. Among equals, the newest comes first. */
  findInOrder(channelId: number, filter: FilterTerm[], order: OrderTerm[], range: Range): Promise<Break[]> {
    const orderBy = [...order.map(({ column, direction }) => ({ [column]: direction })), NEWEST_FIRST];
    return this.find(channelId, toWhere(filter), { orderBy, ...range });
  }

  /** Returns a range of the list that has the pending breaks and then the others, each group newest first. */
  async findPendingFirst(channelId: number, filter: FilterTerm[], { skip, take }: Range): Promise<Break[]> {
    const where = toWhere(filter);
    const pending = await this.find(channelId, { ...where, state: { in: PENDING_STATES } }, { orderBy: NEWEST_FIRST });
    const others = await this.find(
      channelId,
      { ...where, id: { notIn: pending.map(({ id }) => id) } },
      { orderBy: NEWEST_FIRST, skip: Math.max(0, skip - pending.length), take },
    );
    return [...pending.slice(skip), ...others].slice(0, take);
  }

  count(channelId: number, filter: FilterTerm[]): Promise<number> {
    return this.database.adBreak.count({ where: whereVisible(channelId, toWhere(filter)) });
  }

  private async find(
    channelId: number,
    where: Prisma.AdBreakWhereInput,
    options: Pick<Prisma.AdBreakFindManyArgs, 'orderBy' | 'skip' | 'take'>,
  ): Promise<Break[]> {
    const rows = await this.database.adBreak.findMany({ ...options, where: whereVisible(channelId, where) });
    return rows.map(toBreak);
  }
}
