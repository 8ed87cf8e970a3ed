import { Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import type { Prisma } from '#platform/database';
import { ApiError, Page, pageQuerySchema } from '#platform/http';
import { type Break, PENDING_STATES } from '../model/break';
import { optionalText, toCamelCase } from '../model/proto-json';
import { BreakViewRepository } from '../views/break-view.repository';

const DEFAULT_PAGE_SIZE = 10;
const MAX_SKIP = 1_000_000;
const FILTER_TERM = /^(\w+)\s*(!?=)\s*"?([\w.~-]+)"?$/;
const FILTER_COLUMNS = new Map([
  ['breakState', 'state'],
  ['adBreakId', 'adBreakId'],
]);
const ORDER_COLUMNS = new Map([
  ['expectedStartTime', 'expectedStartAt'],
  ['breakSequence', 'sequence'],
  ['adBreakId', 'adBreakId'],
]);
const FILTER_FORM = 'must be terms such as breakState = SCHEDULED or adBreakId != "x", joined by AND';
const ORDER_FORM = `must be ${[...ORDER_COLUMNS.keys()].join(', ')}, each with an optional desc`;

export const adManagerQuerySchema = pageQuerySchema.extend({
  filter: optionalText(z.string().trim().max(500)).describe('Such as breakState = SCHEDULED.'),
  orderBy: optionalText(z.string().trim().max(200)).describe('Such as expectedStartTime desc.'),
  skip: z.coerce.number().int().min(0).max(MAX_SKIP).default(0),
  fields: z.string().optional().describe('totalSize is given only if this, $fields or X-Goog-FieldMask asks for it.'),
  $fields: z.string().optional(),
});
export type AdManagerQuery = z.output<typeof adManagerQuerySchema>;

function whereOf(filter?: string): Prisma.AdBreakWhereInput {
  const terms = (filter?.split(/(?<!\s)\s+AND\s+/) ?? []).map((term) => {
    const [, field = '', operator, value] = FILTER_TERM.exec(term) ?? [];
    const column = FILTER_COLUMNS.get(toCamelCase(field));
    if (!column) throw ApiError.invalid([{ field: 'filter', description: FILTER_FORM }]);
    const wanted = column === 'state' ? value?.toUpperCase() : value;
    return { [column]: operator === '=' ? wanted : { not: wanted } };
  });
  return { origin: 'api', AND: terms };
}

function orderOf(orderBy: string): Prisma.AdBreakOrderByWithRelationInput[] {
  return orderBy.split(',').map((term) => {
    const [, field = '', direction = 'asc'] = /^\s*(\w+)(?:\s+(asc|desc))?\s*$/i.exec(term) ?? [];
    const column = ORDER_COLUMNS.get(toCamelCase(field));
    if (!column) throw ApiError.invalid([{ field: 'orderBy', description: ORDER_FORM }]);
    return { [column]: direction.toLowerCase() };
  });
}

/** The Ad Manager API's list. Its order changes as breaks complete, so its pages are counted rather than anchored. */
@Injectable()
export class AdManagerList {
  constructor(private readonly queries: BreakViewRepository) {}

  async list(channel: Channel, query: AdManagerQuery, fieldMask = query.fields ?? query.$fields ?? '') {
    const { filter, orderBy } = query;
    const page = new Page(
      `adManager ${channel.id} ${hash('sha1', JSON.stringify([filter, orderBy]))}`,
      query,
      DEFAULT_PAGE_SIZE,
    );
    const where = whereOf(filter);
    const [skip, take] = [(page.position ?? 0) + query.skip, page.size + 1];
    const found = orderBy
      ? await this.queries.slice(channel, { where, orderBy: [...orderOf(orderBy), { id: 'desc' }], skip, take })
      : await this.pendingFirst(channel, where, skip, take);
    const wantsTotal = fieldMask.split(',').some((field) => ['totalSize', '*'].includes(toCamelCase(field.trim())));
    return {
      rows: found.slice(0, page.size),
      nextPageToken: found.length > page.size ? page.tokenAt(skip + page.size) : undefined,
      totalSize: wantsTotal ? await this.queries.count(channel, where) : undefined,
    };
  }

  private async pendingFirst(
    channel: Channel,
    where: Prisma.AdBreakWhereInput,
    skip: number,
    take: number,
  ): Promise<Break[]> {
    const orderBy = { id: 'desc' } as const;
    const pending = await this.queries.slice(channel, { where: { ...where, state: { in: PENDING_STATES } }, orderBy });
    const others = { ...where, id: { notIn: pending.map(({ id }) => id) } };
    const rest = await this.queries.slice(channel, {
      where: others,
      orderBy,
      skip: Math.max(0, skip - pending.length),
      take,
    });
    return [...pending.slice(skip), ...rest].slice(0, take);
  }
}
