import { z } from 'zod';
import { givenAdSchema, givenPodSchema } from '#domain/decisions';
import { nextPageTokenSchema, pageQuerySchema } from '#platform/http';
import { CREATIVE_STATES, creativeSchema } from '../creatives/creative.schemas';

export const statusSchema = z.object({
  problems: z.array(z.string()).describe('What keeps some kind of HLS output from working.'),
  renditions: z.array(
    z.object({
      id: z.string(),
      profile: z.string().optional().describe('How ads are encoded for it; empty-vtt or gap where they have no media.'),
      problem: z.string().optional().describe('Why it is left out of stitched playlists.'),
    }),
  ),
  podServingProfiles: z.array(z.string()),
});
export type HlsStatus = z.output<typeof statusSchema>;

export const creativesQuerySchema = pageQuerySchema.extend({ state: z.enum(CREATIVE_STATES).optional() });
export type CreativesQuery = z.output<typeof creativesQuerySchema>;

export const creativesSchema = z.object({ creatives: z.array(creativeSchema), nextPageToken: nextPageTokenSchema });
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
