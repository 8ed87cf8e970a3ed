import { z } from 'zod';
import { carrierSchema } from '#domain/events';
import { sourceHealthSchema } from './source-health';

export const cueStatusSchema = z.object({
  sources: z.array(z.object({ carrier: carrierSchema.extract(['hls', 'dash', 'udp']), ...sourceHealthSchema.shape })),
});
export type CueStatus = z.output<typeof cueStatusSchema>;
