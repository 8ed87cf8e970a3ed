import { z } from 'zod';
import type { Ad } from '#formats/vast';

// The fields have the meanings of `Ad` in #formats/vast. They are stated again here because they are stored: the check
// at the end of this file stops a change to that type from silently changing what is in the database.

const text = z.string().optional();
const number = z.number().optional();
const flag = z.boolean().optional();
const texts = z.array(z.string());
const size = { width: number, height: number };

const link = z.object({ url: z.string(), id: text });
const tracking = z.array(z.object({ event: z.string(), url: z.string(), offset: text }));
const adParameters = z.object({ text: z.string(), xmlEncoded: flag }).optional();
const extensions = z.array(
  z.object({ type: text, attributes: z.record(z.string(), z.string()).optional(), xml: z.string() }),
);

const mediaFile = z.object({
  url: z.string(),
  type: z.string(),
  delivery: z.enum(['progressive', 'streaming']).optional(),
  id: text,
  ...size,
  codec: text,
  bitrateKbps: number,
  minBitrateKbps: number,
  maxBitrateKbps: number,
  fileSizeBytes: number,
  mediaType: text,
  scalable: flag,
  maintainAspectRatio: flag,
  apiFramework: text,
});

const display = z.object({
  ...size,
  apiFramework: text,
  resources: z.array(z.object({ kind: z.enum(['static', 'iframe', 'html']), content: z.string(), creativeType: text })),
  clickThroughUrl: text,
  clickTracking: z.array(link),
});
const expandable = display.extend({ id: text, expandedWidth: number, expandedHeight: number, adParameters });

const nonLinear = expandable.extend({ scalable: flag, maintainAspectRatio: flag, minSuggestedDurationMs: number });

const companion = expandable.extend({
  assetWidth: number,
  assetHeight: number,
  adSlotId: text,
  pixelRatio: number,
  renderingMode: text,
  altText: text,
  tracking,
  extensions,
});

const icon = display.extend({
  program: text,
  xPosition: text,
  yPosition: text,
  offsetMs: number,
  durationMs: number,
  pixelRatio: number,
  viewUrls: texts,
  fallbackImages: z.array(z.object({ url: text, altText: text, ...size })),
});

const linear = z.object({
  durationMs: z.number(),
  skipOffset: text,
  mediaFiles: z.array(mediaFile),
  mezzanines: z.array(mediaFile),
  interactiveFiles: z.array(z.object({ url: z.string(), type: text, apiFramework: text, variableDuration: flag })),
  captions: z.array(z.object({ url: z.string(), type: text, language: text })),
  adParameters,
  tracking,
  clickThrough: link.optional(),
  clickTracking: z.array(link),
  customClicks: z.array(link),
  icons: z.array(icon),
});

const creative = z.object({
  id: text,
  adId: text,
  sequence: number,
  apiFramework: text,
  universalAdIds: z.array(z.object({ registry: z.string(), value: z.string() })),
  linear: linear.optional(),
  nonLinearAds: z.object({ nonLinears: z.array(nonLinear), tracking }).optional(),
  companionAds: z.object({ companions: z.array(companion), required: text }).optional(),
  extensions,
});

const verification = z.object({
  vendor: text,
  scripts: z.array(z.object({ url: z.string(), apiFramework: text, browserOptional: flag })),
  executables: z.array(z.object({ url: z.string(), apiFramework: text, type: text })),
  tracking,
  parameters: text,
});

/** What all viewers' copies of an ad share. A string that differs between viewers is a placeholder for one of theirs. */
export const adTemplateSchema = z.object({
  id: text,
  sequence: number,
  adType: text,
  conditionalAd: flag,
  adSystem: z.string(),
  adSystemVersion: text,
  adServingId: text,
  title: z.string(),
  description: text,
  advertiser: text,
  advertiserDomain: text,
  categories: z.array(z.object({ code: z.string(), authority: text })),
  pricing: z
    .object({ model: z.enum(['cpm', 'cpc', 'cpe', 'cpv']), currency: z.string(), amount: z.string() })
    .optional(),
  survey: z.object({ url: z.string(), type: text }).optional(),
  expiresSeconds: number,
  expiresMs: number,
  wrapperLabels: z.object({ advertisers: texts, categories: texts }).optional(),
  impressions: z.array(link),
  errorUrls: texts,
  viewability: z.object({ id: text, viewableUrls: texts, notViewableUrls: texts, undeterminedUrls: texts }).optional(),
  verifications: z.array(verification),
  creatives: z.array(creative),
  extensions,
});
export type StoredAdTemplate = z.output<typeof adTemplateSchema>;

type AllFields<T> = T extends object ? { [Name in keyof T]-?: AllFields<T[Name]> } : T;
type SameFields<A, B> = [A, AllFields<A>, B, AllFields<B>] extends [B, AllFields<B>, A, AllFields<A>] ? A : unknown;

/** This stops compiling if `Ad` and the schema differ in any field, even an optional one. */
export const readAdTemplate = (column: string): Ad => JSON.parse(column) as SameFields<StoredAdTemplate, Ad>;
