import { z } from 'zod';
import { deviceSchema, privacySchema } from '#formats/privacy';
import { paramsSchema } from '#shared/playback';

export const SESSION_BODY_LIMIT = 64 * 1024;

export const sessionInputSchema = z.strictObject({
  params: paramsSchema.default({}).describe('Targeting and ad tag values, such as cust_params, ptpln and givn.'),
  device: deviceSchema.prefault({}).describe("The request's own User-Agent and address stand in for ua and ip."),
  privacy: privacySchema.prefault({}),
  reporting: z.enum(['client', 'server']).default('client').describe("Who fires the advertisers' trackers."),
});
export type SessionInput = z.output<typeof sessionInputSchema>;
