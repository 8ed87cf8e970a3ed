import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type Device, deviceSchema, guessDeviceType, privacySchema } from '#privacy';
import type { Viewer } from '#readers';

const MAX_PARAMS = 100;
const MAX_USER_AGENT_LENGTH = 1_024;

/** Room for a PAL nonce, the longest value that players send. */
const paramValue = z.union([z.string().max(8_192), z.number(), z.boolean()], 'must be text, a number or a boolean');

export const paramsSchema = z
  .record(z.string().min(1).max(100), paramValue.transform(String))
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `may hold at most ${MAX_PARAMS} parameters`);

export const SESSION_BODY_LIMIT = 64 * 1024;

export const sessionInputSchema = z.strictObject({
  params: paramsSchema.default({}).describe('Targeting and ad tag values, such as cust_params, ptpln and givn.'),
  device: deviceSchema.prefault({}).describe("The request's own User-Agent and address stand in for ua and ip."),
  privacy: privacySchema.prefault({}),
  reporting: z.enum(['client', 'server']).default('client').describe("Who fires the advertisers' trackers."),
});
export type SessionInput = z.output<typeof sessionInputSchema>;

/** A server that opens a session for a viewer states the device; a player that opens its own need not. */
export function viewerOf(input: Viewer, request: FastifyRequest): Viewer {
  const ua = input.device.ua ?? request.headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH);
  const device: Device = {
    ...input.device,
    ua,
    ip: input.device.ip ?? request.ip,
    type: input.device.type ?? guessDeviceType(ua),
  };
  return { ...input, device };
}
