import { z } from 'zod';
import { encodingProfileSchema } from '#formats/hls';

const parameterNames = z
  .array(
    z
      .string()
      .trim()
      .regex(/^[\w.-]{1,64}$/, 'must be 1 to 64 letters, digits, dots, hyphens or underscores'),
  )
  .max(16)
  .default([]);

export const deliverySchema = z.strictObject({
  profiles: z
    .array(encodingProfileSchema)
    .min(1)
    .max(16)
    .refine(
      (profiles) => new Set(profiles.map(({ name }) => name)).size === profiles.length,
      'must have distinct names',
    )
    .optional()
    .describe('The encodings in which ads are packaged, used in place of the built-in profiles.'),
  unfilled: z
    .enum(['slate', 'content'])
    .default('slate')
    .describe("What plays in the part of a live break that has no ad: black and silence, or the origin's content."),
  allowDurationless: z
    .boolean()
    .default(false)
    .describe('If true, pod-serving requests may leave out the pod duration, `pd`.'),
  originParams: parameterNames.describe(
    'The session parameters that are passed on to the origin. It is polled once for each combination of values.',
  ),
  signatureParams: parameterNames.describe(
    'Query parameters of media URLs that differ for each viewer and do not choose the file, beyond the usual ones.',
  ),
});
