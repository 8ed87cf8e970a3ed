import { z } from 'zod';

export const carrierSchema = z.enum(['rest', 'esam', 'hls', 'dash', 'mpegts', 'udp']);
export type Carrier = z.output<typeof carrierSchema>;

export const cueDetected = z
  .object({
    channelId: z.int(),
    kind: z.enum(['out', 'in', 'cancel', 'notice']),
    carrier: z.string().describe(`One of ${carrierSchema.options.join(', ')}; a later release may add others.`),
    scte35: z.string().optional().describe('The whole section, in Base64.'),
    startMs: z.number().optional().describe('When the splice happens; absent means on receipt.'),
    durationMs: z.number().optional(),
    markerId: z.string().optional().describe("The carrier's own id for the break, or else the cue's event id."),
    event: z
      .object({
        source: z.enum(['spliceInsert', 'segmentation']),
        id: z.int(),
        segmentationTypeId: z.int().optional(),
      })
      .optional(),
    ptsTicks: z.int().optional().describe('The splice time that the cue states, with its adjustment added.'),
    mediaSequence: z.int().optional().describe('In HLS, the segment that the marker applies from.'),
    joinedMidBreak: z.boolean().optional().describe('The cue-out itself was missed, and the break is under way.'),
    replayed: z.boolean().optional().describe("From a watcher's first look, so another may have reported it."),
  })
  .describe('One signal from a cue, whatever carried it.');
