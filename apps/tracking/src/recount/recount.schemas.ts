import { z } from 'zod';
import { nameSchema } from '#domain/channels';

export const MAX_DIFFERENCES_PER_BREAK = 200;

const dateSchema = z.string().trim().pipe(z.iso.date('must be a date such as 2030-05-18'));

export const recountQuerySchema = z
  .strictObject({
    from: dateSchema
      .optional()
      .describe('The first day to recount, in UTC. An event belongs to the day on which its session began.'),
    to: dateSchema.optional().describe('The last day to recount, which is included.'),
    channel: nameSchema.optional().describe('Recounts only the channel with this asset key.'),
    pageToken: z
      .string()
      .regex(/^(\d{1,6}\.\d{1,9})?$/, 'must be the nextPageToken of an earlier answer')
      .default(''),
  })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['from'], error: 'must not be later than "to"' });
export type RecountQuery = z.output<typeof recountQuerySchema>;

const differenceSchema = z.object({
  channel: z.string(),
  break: z.string(),
  sourceKind: z.string(),
  source: z.string(),
  creative: z.string(),
  currency: z.string(),
  time: z.iso.datetime().describe('The start of the quarter of an hour in which the figures differ.'),
  metric: z.string(),
  reported: z.int().describe('The figure in the rollups, which reports show.'),
  recounted: z.int().describe('The figure that the raw events add up to.'),
});
export type Difference = z.output<typeof differenceSchema>;

export const recountPageSchema = z.object({
  events: z.int().describe('The number of raw events that were recounted for this page.'),
  differences: z
    .array(differenceSchema)
    .describe(`The figures that differ. At most ${MAX_DIFFERENCES_PER_BREAK} are listed for each break and day.`),
  nextPageToken: z.string().optional(),
});
export type RecountPage = z.output<typeof recountPageSchema>;
