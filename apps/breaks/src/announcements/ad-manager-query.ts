// The query of the Ad Manager API's list: its filter, its order and its field mask.
import { z } from 'zod';
import { ApiError, pageQuerySchema } from '#platform/http';
import { optionalText, toCamelCase } from '../model/proto-json';
import type { FilterTerm, OrderTerm } from './announced-break.repository';

const MAX_SKIP = 1_000_000;
const FILTER_TERM = /^(\w+)\s*(!?=)\s*"?([\w.~-]+)"?$/;
const FILTER_COLUMNS = new Map<string, FilterTerm['column']>([
  ['breakState', 'state'],
  ['adBreakId', 'adBreakId'],
]);
const ORDER_COLUMNS = new Map<string, OrderTerm['column']>([
  ['expectedStartTime', 'expectedStartAt'],
  ['breakSequence', 'sequence'],
  ['adBreakId', 'adBreakId'],
]);
const FILTER_FORM = 'must be terms such as breakState = SCHEDULED or adBreakId != "x", joined by AND';
const ORDER_FORM = `must be ${[...ORDER_COLUMNS.keys()].join(', ')}, each with an optional desc`;

export const adManagerQuerySchema = pageQuerySchema.extend({
  filter: optionalText(z.string().trim().max(500)).describe('Which breaks to list, such as breakState = SCHEDULED.'),
  orderBy: optionalText(z.string().trim().max(200)).describe('The order of the list, such as expectedStartTime desc.'),
  skip: z.coerce.number().int().min(0).max(MAX_SKIP).default(0),
  fields: z
    .string()
    .optional()
    .describe('A field mask. The response has totalSize only if this, $fields or X-Goog-FieldMask asks for it.'),
  $fields: z.string().optional(),
});
export type AdManagerQuery = z.output<typeof adManagerQuerySchema>;

/** Parses a filter such as `breakState = SCHEDULED AND adBreakId != "x"`. Throws INVALID_ARGUMENT for any other form. */
export function parseFilter(filter?: string): FilterTerm[] {
  return (filter?.split(/(?<!\s)\s+AND\s+/) ?? []).map((term) => {
    const [, field = '', operator, value = ''] = FILTER_TERM.exec(term) ?? [];
    const column = FILTER_COLUMNS.get(toCamelCase(field));
    if (!column) throw ApiError.invalid([{ field: 'filter', description: FILTER_FORM }]);
    return { column, value: column === 'state' ? value.toUpperCase() : value, negated: operator === '!=' };
  });
}

/** Parses an order such as `expectedStartTime desc, adBreakId`. Throws INVALID_ARGUMENT for any other form. */
export function parseOrderBy(orderBy: string): OrderTerm[] {
  return orderBy.split(',').map((term) => {
    const [, field = '', direction = 'asc'] = /^\s*(\w+)(?:\s+(asc|desc))?\s*$/i.exec(term) ?? [];
    const column = ORDER_COLUMNS.get(toCamelCase(field));
    if (!column) throw ApiError.invalid([{ field: 'orderBy', description: ORDER_FORM }]);
    return { column, direction: direction.toLowerCase() === 'desc' ? 'desc' : 'asc' };
  });
}

export const asksForTotalSize = (fieldMask: string): boolean =>
  fieldMask.split(',').some((field) => ['totalSize', '*'].includes(toCamelCase(field.trim())));
