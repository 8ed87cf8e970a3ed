import { z } from 'zod';
import { givenAdSchema, givenPodSchema } from '#domain/decisions';
import { nextPageTokenSchema, pageQuerySchema } from '#platform/http';
import { CREATIVE_STATES, creativeStatusSchema } from '../creatives/creative.schemas';

export const statusSchema = z.object({
  problems: z.array(z.string()).describe('The problems that keep one or more kinds of HLS output from working.'),
  renditions: z.array(
    z.object({
      id: z.string(),
      profile: z
        .string()
        .optional()
        .describe('The encoding profile of its ads, or empty-vtt or gap if ads have no media for this rendition.'),
      problem: z.string().optional().describe('The reason why the rendition is left out of stitched playlists.'),
    }),
  ),
  podServingProfiles: z.array(z.string()),
});
export type HlsStatus = z.output<typeof statusSchema>;

export const creativesQuerySchema = pageQuerySchema.extend({ state: z.enum(CREATIVE_STATES).optional() });
export type CreativesQuery = z.output<typeof creativesQuerySchema>;

export const creativesSchema = z.object({
  creatives: z.array(creativeStatusSchema),
  nextPageToken: nextPageTokenSchema,
});
export type CreativeList = z.output<typeof creativesSchema>;

export const podsSchema = z.object({
  pods: z.array(
    givenPodSchema.omit({ fixedMs: true, decision: true }).extend({
      adBreakId: z.string(),
      fixTime: z.iso.datetime(),
      ads: z.array(givenAdSchema.extend({ key: z.string() })),
    }),
  ),
});
export type PodList = z.output<typeof podsSchema>;
