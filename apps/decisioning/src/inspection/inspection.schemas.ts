import { z } from 'zod';
import { httpUrlSchema } from '#domain/channels';

export const inspectionRequestSchema = z
  .strictObject({
    url: httpUrlSchema.optional().describe('An ad tag. Its macros are filled in as for a 30 s mid-roll.'),
    xml: z.string().optional().describe('A VAST document.'),
  })
  .refine(({ url, xml }) => (url === undefined) !== (xml === undefined), 'must hold either url or xml');
export type InspectionRequest = z.output<typeof inspectionRequestSchema>;

const hop = z.object({
  depth: z.int(),
  parent: z.int().optional().describe('The index of the document whose wrapper led here.'),
  url: z.string().optional(),
  startMs: z.number(),
  elapsedMs: z.number(),
  status: z.int().optional(),
  version: z.string().optional(),
});

const ad = z.object({
  id: z.string().optional(),
  sequence: z.number().optional(),
  adSystem: z.string(),
  title: z.string(),
  advertiser: z.string().optional(),
  categories: z.array(z.string()),
  pricing: z.object({ model: z.string(), currency: z.string(), amount: z.string() }).optional(),
  creativeKey: z.string().describe('Two ads with the same key never share a pod.'),
  durationMs: z.number().optional(),
  skipOffset: z.string().optional(),
  mediaFiles: z.array(z.looseObject({ url: z.string(), type: z.string() })),
  companions: z.int(),
  nonLinears: z.int(),
  verificationVendors: z.array(z.string()),
  trackers: z.record(z.string(), z.int()).describe('How many URLs each event has.'),
  warnings: z.array(z.string()),
});

const fault = z.object({
  kind: z.string(),
  code: z.int().describe('The VAST error code.'),
  message: z.string(),
  depth: z.int().describe('How many wrappers led to it.'),
  adId: z.string().optional(),
  errorUrls: z.array(z.string()),
});

export const inspectionSchema = z.object({
  elapsedMs: z.number(),
  chain: z.array(hop),
  ads: z.array(ad),
  unfollowed: z.array(z.string()),
  faults: z.array(fault),
});
