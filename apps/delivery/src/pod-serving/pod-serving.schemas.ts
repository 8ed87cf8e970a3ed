import { z } from 'zod';
import { type Container, MAX_POD_MS, MAX_SEGMENT_MS } from '#formats/hls';
import { ApiError } from '#platform/http';

function wholeNumber(min: number, max: number) {
  const range = `must be a whole number from ${min} to ${max}`;
  return z
    .string(range)
    .trim()
    .regex(/^\d{1,10}$/, range)
    .transform(Number)
    .pipe(z.number().min(min, range).max(max, range));
}

/** Treats an empty value as absent, since stitchers fill in URL templates and leave empty what they do not know. */
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((given) => (given === '' ? undefined : given), schema.optional()).optional();

export const podDurationSchema = wholeNumber(1, MAX_POD_MS);

export const podQuerySchema = z.object({
  stream_id: z.string().trim().max(200),
  'auth-token': optional(z.string()).describe('A signed token. It is required unless the break was announced early.'),
  pd: optional(podDurationSchema).describe("The pod's duration in milliseconds."),
  // A "+" in Base64 that was not escaped arrives as a space, and is put back.
  scte35: optional(
    z
      .string()
      .max(8_192)
      .overwrite((text) => text.replaceAll(' ', '+')),
  ),
  cust_params: optional(z.string().max(8_192)),
});
export type PodQuery = z.output<typeof podQuerySchema>;

export const segmentQuerySchema = podQuerySchema.extend({
  sd: optional(wholeNumber(1, MAX_SEGMENT_MS)).describe(
    "This segment's duration in milliseconds; by default the profile's.",
  ),
  so: optional(wholeNumber(0, MAX_POD_MS)).describe(
    "This segment's offset in the pod in milliseconds; by default its number times sd.",
  ),
});
export type SegmentQuery = z.output<typeof segmentQuerySchema>;

const BAD_ID = 'must be 1 to 128 characters, with no slash';
const adBreakIdSchema = z.string().regex(/^[^\p{Cc}/]{1,128}$/u, BAD_ID);

export const timingQuerySchema = podQuerySchema.extend({ ad_break_id: adBreakIdSchema });

export const timedSegmentQuerySchema = podQuerySchema.pick({ stream_id: true }).extend({
  d: optional(wholeNumber(1, MAX_SEGMENT_MS)).describe('Cuts a segment of slate to this many milliseconds.'),
});

const clipTimingSchema = z.object({ duration_ms: z.int(), variants: z.record(z.string(), z.looseObject({})) });
export const timingSchema = z.object({
  status: z.literal('final'),
  ads: z.array(clipTimingSchema),
  slate: clipTimingSchema,
});

const adSchema = z.looseObject({ ad_break_id: z.string(), position: z.int(), duration: z.number() });

export const metadataSchema = z.object({
  tags: z.record(z.string(), z.object({ ad: z.string(), ad_break_id: z.string(), type: z.string() })),
  ads: z.record(z.string(), adSchema),
  ad_breaks: z.record(
    z.string(),
    z.object({ type: z.enum(['pre', 'mid']), duration: z.number(), expected_duration: z.number(), ads: z.int() }),
  ),
});
export type Metadata = z.output<typeof metadataSchema>;

export type PodName = { sequence: number; adBreakId?: undefined } | { adBreakId: string; sequence?: undefined };

/** Parses the two parts of a path that name a pod: `pod/{number}` or `ad_break_id/{id}`. */
export function parsePodName(by: string, name: string): PodName {
  if (by === 'ad_break_id') {
    if (adBreakIdSchema.safeParse(name).success) return { adBreakId: name };
    throw ApiError.invalid([{ field: by, description: BAD_ID }]);
  }
  if (by !== 'pod') throw new ApiError('NOT_FOUND', 'A pod is named by pod/{number} or ad_break_id/{id}');
  if (/^[1-9]\d{0,8}$/.test(name)) return { sequence: Number(name) };
  throw ApiError.invalid([{ field: by, description: 'must be a whole number from 1 to 999999999' }]);
}

const SEGMENT_FILES = { ts: /^(\d{1,5})\.ts$/, fmp4: /^(init|\d{1,5})\.(?:mp4|m4[sav]|cmf[av])$/ };

/** Parses a file name such as `3.ts`, `3.mp4` or `init.mp4`. Throws a 400 if it does not suit the container. */
export function parseSegmentFile(file: string, container: Container): number | 'init' {
  const name = SEGMENT_FILES[container].exec(file)?.[1];
  if (name !== undefined) return name === 'init' ? name : Number(name);
  const description = `must be like ${container === 'ts' ? '0.ts' : '0.mp4 or init.mp4'} in this profile`;
  throw ApiError.invalid([{ field: 'segment', description }]);
}
