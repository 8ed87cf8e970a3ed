import { z } from 'zod';
import { deviceSchema, privacySchema } from '#formats/privacy';
import { targetingParamsSchema } from '#shared/playback';

export const SESSION_BODY_LIMIT = 64 * 1024;

export const sessionInputSchema = z.strictObject({
  params: targetingParamsSchema
    .default({})
    .describe('Targeting and ad tag values, such as cust_params, ptpln and givn.'),
  device: deviceSchema
    .prefault({})
    .describe("If ua or ip is left out, the request's own User-Agent or address is used."),
  privacy: privacySchema.prefault({}),
  reporting: z.enum(['client', 'server']).default('client').describe("Who fires the advertisers' trackers."),
});
export type SessionInput = z.output<typeof sessionInputSchema>;

export const sessionResourceSchema = z.object({
  sessionId: z.string(),
  vastUrl: z.string().describe('The pod for the current break. Put an adBreakId in place of "current" to name one.'),
  vmapUrl: z.string(),
  scheduleUrl: z.string().describe('The breaks of vmapUrl, as JSON.'),
  heartbeatUrl: z.string().describe('POST here to stay in the audience through a long stretch with no break.'),
  expireTime: z.iso.datetime(),
  manifestUrl: z.string().optional().describe("The channel's HLS origin, with this viewer's ads stitched in."),
  interstitialsUrl: z.string().optional().describe("The channel's HLS origin, with the ads as HLS interstitials."),
  trackingUrl: z.string().optional().describe('The ads and beacons of manifestUrl, as JSON.'),
});
export type SessionResource = z.output<typeof sessionResourceSchema>;
