import { z } from 'zod';

export const prefetchStatusSchema = z.object({
  state: z
    .enum(['none', 'waiting', 'running', 'finished'])
    .describe('The state is none for a break that was not known in advance, and so is not prefetched.'),
  audience: z.int(),
  issued: z
    .int()
    .describe('How many viewers have been sent to be decided. The report counts those who have been decided.'),
  viewersPerSecond: z.number(),
  openTime: z.iso.datetime().optional(),
  closeTime: z.iso.datetime().optional(),
});
export type PrefetchStatus = z.output<typeof prefetchStatusSchema>;
