import { z } from 'zod';
import { givenPodSchema } from '#domain/decisions';
import { slotFactsSchema } from '#domain/events';
import { storedExplanationSchema } from '../decisions/explanation';

export const explanationResourceSchema = storedExplanationSchema.extend({
  sessionId: z.string().describe('For a key below admin, this is the id or handle that was given in the path.'),
  adBreakId: z.string(),
  timing: z.enum(['prefetched', 'justInTime']),
  decideTime: z.iso.datetime(),
  currency: z.string(),
  requestedMs: z.number().describe('The time that the pod was to fill.'),
  podTemplate: z.string().optional(),
  pod: z
    .array(slotFactsSchema)
    .describe('The pod as decided, in playing order. Each ad has the price that it is billed at.'),
  given: givenPodSchema
    .omit({ fixedMs: true, decision: true })
    .extend({ giveTime: z.iso.datetime(), adMs: z.number(), contentMs: z.number() })
    .optional()
    .describe('The pod that the viewer was given. It is absent until they have asked for it.'),
  seen: z
    .array(z.object({ slot: z.int(), events: z.array(z.string()) }))
    .describe('The events that have been counted, for each ad that has any.'),
});
export type ExplanationResource = z.output<typeof explanationResourceSchema>;

export const viewerSampleSchema = z.object({
  viewers: z.array(
    z.object({
      sessionId: z
        .string()
        .describe('A key below admin gets a handle, with which it can read about the viewer but not play.'),
      decideTime: z.iso.datetime(),
    }),
  ),
});
export type ViewerSample = z.output<typeof viewerSampleSchema>;
