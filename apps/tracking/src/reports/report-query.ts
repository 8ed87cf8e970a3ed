import { z } from 'zod';
import { currencySchema, DAY_MS } from '#basics/units';
import { nameSchema } from '#domain/channels';
import { sourceKindSchema } from '#domain/events';
import { PERIOD_MS } from '../rollups/counts';
import { INVENTORIES } from '../rollups/report-key';

const DIMENSIONS = ['day', 'hour', 'inventory', 'channel', 'break', 'source', 'campaign', 'creative'] as const;
/** Something that a network's report can be grouped by. */
export type Dimension = (typeof DIMENSIONS)[number];

/** A field that tells one row of a report from another. */
export type Label = Dimension | 'sourceKind' | 'currency';

/** These dimensions need two labels: a break's id is unique only in its channel, and a source's only among its kind. */
const COMPOUND_LABELS: Partial<Record<Dimension, Label[]>> = {
  break: ['channel', 'break'],
  source: ['sourceKind', 'source'],
};

/** Returns the labels of a report's rows. Currency is always one, so that different currencies are never added up. */
export function toLabels(groupBy: Dimension[]): Label[] {
  return [
    ...new Set([...groupBy.flatMap((dimension) => COMPOUND_LABELS[dimension] ?? dimension), 'currency' as const]),
  ];
}

const DEFAULT_RANGE_MS = 7 * DAY_MS;
const MAX_RANGE_DAYS = 400;

const timeSchema = z
  .string()
  .trim()
  .toUpperCase()
  // A plus sign that was not escaped in the URL reaches us as a space.
  .overwrite((text) => text.replace(/ (?=\d\d:\d\d$)/, '+'))
  .refine(
    (text) => z.iso.date().safeParse(text).success || z.iso.datetime({ offset: true }).safeParse(text).success,
    'must be a date such as 2030-05-18, or a time with its offset such as 2030-05-18T15:00:00Z',
  );

/** Reads dimensions in any letter case, separated by commas or spaces or given as a repeated parameter. */
const dimensionsSchema = z
  .union([z.string(), z.array(z.string())])
  .transform((lists) =>
    [lists].flat().flatMap((list) =>
      list
        .toLowerCase()
        .split(/[\s,]+/)
        .filter(Boolean),
    ),
  )
  .pipe(z.array(z.enum(DIMENSIONS, `must list some of ${DIMENSIONS.join(', ')}`)))
  .transform((dimensions) => [...new Set(dimensions)]);

/** The query of a network's report. `from` and `to` come out as `fromMs` and `toMs`, widened to whole periods. */
export const reportQuerySchema = z
  .strictObject({
    groupBy: dimensionsSchema
      .default([])
      .describe(`What to group the rows by: any of ${DIMENSIONS.join(', ')}, separated by commas.`),
    from: timeSchema
      .optional()
      .describe('The start of the range, rounded down to a quarter of an hour. By default it is a week before `to`.'),
    to: timeSchema
      .optional()
      .describe(
        'The end of the range, which is not included, rounded up to a quarter of an hour. By default it is now.',
      ),
    inventory: z.enum(INVENTORIES).optional(),
    channel: nameSchema.optional().describe('Reports only on the channel with this asset key.'),
    break: z.string().trim().min(1).max(256).optional().describe('Reports only on breaks with this adBreakId.'),
    sourceKind: sourceKindSchema.optional(),
    source: nameSchema.optional(),
    campaign: nameSchema.optional(),
    creative: z.string().min(1).max(1_024).optional(),
    currency: currencySchema.optional(),
    format: z
      .string()
      .toLowerCase()
      .pipe(z.enum(['json', 'csv']))
      .optional()
      .describe('The format of the response. `Accept: text/csv` also chooses CSV, which has every row and no pages.'),
    pageSize: z.coerce.number().int().min(1).max(10_000).default(1_000),
    pageToken: z
      .string()
      .regex(/^\d{0,9}$/, 'must be the nextPageToken of an earlier answer')
      .default(''),
  })
  .transform(({ from, to, ...query }, context) => {
    const endMs = to === undefined ? Date.now() + 1 : Date.parse(to);
    const startMs = from === undefined ? endMs - DEFAULT_RANGE_MS : Date.parse(from);
    if (startMs >= endMs || endMs - startMs > MAX_RANGE_DAYS * DAY_MS) {
      const message = `must be earlier than "to", by at most ${MAX_RANGE_DAYS} days`;
      context.addIssue({ code: 'custom', path: ['from'], message });
    }
    return {
      ...query,
      fromMs: Math.floor(startMs / PERIOD_MS) * PERIOD_MS,
      toMs: Math.ceil(endMs / PERIOD_MS) * PERIOD_MS,
    };
  });
export type ReportQuery = z.output<typeof reportQuerySchema>;
