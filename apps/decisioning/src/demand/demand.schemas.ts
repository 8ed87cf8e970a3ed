import { z } from 'zod';

export const demandStatusSchema = z.object({
  viewers: z.int().describe('The number of sessions in the audience now.'),
  sources: z.array(
    z.object({
      sourceKind: z.string(),
      sourceId: z.string(),
      status: z.enum(['unknown', 'healthy', 'degraded', 'down']),
      failureRate: z.number(),
      latencyMs: z.number(),
      lastCallTime: z.iso.datetime().optional(),
      lastFailure: z.object({ time: z.iso.datetime(), outcome: z.string(), detail: z.string().optional() }).optional(),
    }),
  ),
});
export type DemandStatus = z.output<typeof demandStatusSchema>;
