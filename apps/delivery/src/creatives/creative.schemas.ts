import { z } from 'zod';

export const CREATIVE_STATES = ['packaging', 'ready', 'failed'] as const;

export const creativeSchema = z.object({
  key: z.string(),
  sourceKind: z.string(),
  sourceId: z.string(),
  creativeId: z.string(),
  location: z.string().describe("The media's URL, without its query."),
  state: z.string().describe('packaging, ready or failed.'),
  profiles: z.array(z.string()).describe('Those that it has been packaged in.'),
  durationMs: z.int().optional().describe('As measured.'),
  failure: z
    .object({ code: z.string(), message: z.string(), count: z.int(), retryTime: z.iso.datetime() })
    .optional()
    .describe('It is tried again when it is next decided after retryTime.'),
  updateTime: z.iso.datetime(),
});
export type CreativeStatus = z.output<typeof creativeSchema>;
