import { z } from 'zod';
import { channelParamsSchema } from '#domain/channels';
import { targetingParamsSchema } from '#shared/playback';

export const pathSchema = channelParamsSchema.extend({
  '*': z.string().max(1_024).describe('Any name that ends in .m3u8.'),
});
export type Path = z.output<typeof pathSchema>;

export const bodySchema = z.looseObject({
  adsParams: targetingParamsSchema.optional().describe('These values fill [player_params.name] in ad tags.'),
  adParams: targetingParamsSchema.optional().describe("Roku's spelling of adsParams."),
  reportingMode: z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(['client', 'server']))
    .default('client'),
});

export const answerSchema = z
  .object({ manifestUrl: z.string(), trackingUrl: z.string() })
  .describe('Both URLs are relative to the root of this host.');
