import { z } from 'zod';

export const carrierSchema = z.enum(['rest', 'esam', 'hls', 'dash', 'mpegts', 'udp']);
export type Carrier = z.output<typeof carrierSchema>;

export const cueDetected = z
  .object({
    channelId: z.int().describe("The channel's number."),
    kind: z
      .enum(['out', 'in', 'cancel', 'notice'])
      .describe('A break starts (`out`), ends (`in`), is cancelled (`cancel`) or is announced ahead (`notice`).'),
    carrier: z.string().describe(`One of ${carrierSchema.options.join(', ')}; a later release may add others.`),
    scte35: z.string().optional().describe('The whole SCTE-35 section, in Base64.'),
    startMs: z.number().optional().describe('When the splice happens. If absent, it happens on receipt.'),
    durationMs: z.number().optional().describe('The duration that the cue or marker states.'),
    markerId: z.string().optional().describe("The carrier's own id for the break, or else the cue's event id."),
    event: z
      .object({
        source: z
          .enum(['spliceInsert', 'segmentation'])
          .describe('Whether the event is a `splice_insert` or a segmentation descriptor.'),
        id: z.int().describe('The `splice_event_id` or `segmentation_event_id`.'),
        segmentationTypeId: z.int().optional().describe("The descriptor's `segmentation_type_id`."),
      })
      .optional()
      .describe('The SCTE-35 event that the cue belongs to.'),
    ptsTicks: z
      .int()
      .optional()
      .describe('The splice time that the cue states, with `pts_adjustment` added, in 90 kHz ticks.'),
    mediaSequence: z
      .int()
      .optional()
      .describe('In HLS, the media sequence number of the segment that the marker applies from.'),
    joinedMidBreak: z
      .boolean()
      .optional()
      .describe('True if the cue-out itself was missed, and the break is under way.'),
    replayed: z
      .boolean()
      .optional()
      .describe(
        "True if it was found at a watcher's first look at the manifest, so that another replica may have reported it already.",
      ),
  })
  .describe('A cue was received, from any carrier.');
