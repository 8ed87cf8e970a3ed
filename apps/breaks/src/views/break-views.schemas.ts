import { z } from 'zod';
import { nextPageTokenSchema, pageQuerySchema } from '#platform/http';
import { TIMELINE_KINDS } from '../model/break';
import { breakViewSchema } from '../model/break-view';

export const breakListQuerySchema = pageQuerySchema.extend({
  state: z
    .string()
    .trim()
    .toUpperCase()
    .pipe(breakViewSchema.shape.state.exclude(['DELETED']))
    .optional(),
});
export type BreakListQuery = z.output<typeof breakListQuerySchema>;

export const breakListSchema = z.object({ breaks: z.array(breakViewSchema), nextPageToken: nextPageTokenSchema });

export const breakDetailSchema = breakViewSchema.extend({
  cue: z.looseObject({}).optional().describe('The decoded fields of the detected cue, or else of the announced one.'),
  timeline: z.array(z.object({ time: z.string(), kind: z.enum(TIMELINE_KINDS), message: z.string() })),
});
