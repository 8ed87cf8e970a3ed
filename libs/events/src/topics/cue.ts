import { z } from 'zod';

export const cueDetected = z
  .object({
    channelId: z.int(),
    kind: z.enum(['out', 'in', 'cancel', 'notice']),
    carrier: z.string(),
    scte35: z.string().optional().describe('The whole section, in Base64.'),
    startMs: z.number().optional().describe('When the splice happens; absent means on receipt.'),
    durationMs: z.number().optional(),
  })
  .describe('One signal from a cue, whatever carried it.');
