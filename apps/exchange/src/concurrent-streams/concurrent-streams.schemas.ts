import { z } from 'zod';

const wholeNumber = z.coerce.number().int();

export const streamsQuerySchema = z.object({
  sdp: z
    .string()
    .trim()
    .max(128)
    .optional()
    .describe('The streams data provider to list, which is the code of a network.'),
  region: wholeNumber.optional(),
  limit: wholeNumber.min(1).max(100).default(50),
  offset: wholeNumber.min(0).default(0),
});
export type StreamsQuery = z.output<typeof streamsQuerySchema>;

const mediaStreamSchema = z.object({
  content: z.looseObject({ id: z.string() }),
  eventstart: z.int(),
  eventend: z.int(),
  streamcount: z.array(z.object({ region: z.int(), sstreams: z.int().optional(), cstreams: z.int().optional() })),
});
export type MediaStream = z.output<typeof mediaStreamSchema>;

export const streamsSchema = z.object({
  version: z.literal('1.0.0'),
  timestamp: z.int(),
  streamsdata: z.array(z.object({ sdp: z.string(), mediastreams: z.array(mediaStreamSchema) })),
});
export type Streams = z.output<typeof streamsSchema>;
