import { z } from 'zod';

export const CREATIVE_STATES = ['packaging', 'ready', 'failed'] as const;

export const creativeStatusSchema = z.object({
  key: z.string(),
  sourceKind: z.string(),
  sourceId: z.string(),
  creativeId: z.string(),
  location: z.string().describe("The media's URL, without its query."),
  state: z.string().describe('The state of its packaging: packaging, ready or failed.'),
  profiles: z.array(z.string()).describe('The encoding profiles that the creative has been packaged in.'),
  durationMs: z.int().optional().describe('The duration that was measured from the media.'),
  failure: z
    .object({ code: z.string(), message: z.string(), count: z.int(), retryTime: z.iso.datetime() })
    .optional()
    .describe('The last failure. Packaging is tried again when the creative is next decided after retryTime.'),
  updateTime: z.iso.datetime(),
});
export type CreativeStatus = z.output<typeof creativeStatusSchema>;
