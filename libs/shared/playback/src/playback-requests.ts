import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import type { Viewer } from '#domain/sessions';
import { deviceSchema, privacySchema } from '#formats/privacy';
import { ApiError, isAmong, parseInput, plainAddress } from '#platform/http';

const MAX_PARAMS = 100;
const MAX_ORIGIN_VALUE_LENGTH = 1_024;

export const noOrigin = (): ApiError =>
  new ApiError('FAILED_PRECONDITION', 'The channel has no HLS origin; set its origin.hlsUrl');

export const dashRefused = (): ApiError =>
  new ApiError('INVALID_ARGUMENT', 'DASH output is not supported; ask for HLS (.m3u8)', { reason: 'DASH_UNSUPPORTED' });

const value = z.string().max(8_192);

/** A query of free names. Of a name that is given twice, the last value counts. */
export const queryParamsSchema = z
  .record(
    z.string().max(100),
    z.union([value, z.array(value)]).transform((given) => [given].flat().at(-1) ?? ''),
  )
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `may hold at most ${MAX_PARAMS} parameters`);

/** Room for a PAL nonce, the longest value that players send. */
const paramValue = z.union([z.string().max(8_192), z.number(), z.boolean()], 'must be text, a number or a boolean');

export const paramsSchema = z
  .record(z.string().min(1).max(100), paramValue.transform(String))
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `may hold at most ${MAX_PARAMS} parameters`);

/** In `params`, an id or an address would reach third parties whatever the viewer's consent. */
function isImpersonal([name, value]: [string, string]): boolean {
  const { ifa, ip } = deviceSchema.safeParse({ [name]: value }).data ?? {};
  return ifa === undefined && ip === undefined;
}

/** A tag may have both `country=DE` and its own `Country=Germany`. The shortest is the likeliest to be meant for us. */
function withOneCountry(fields: [string, string][]): [string, string][] {
  const countries = fields.filter(
    ([name, value]) => /^country$/i.test(name.replace(/[\s_-]/g, '')) && /[a-z]/i.test(value),
  );
  const [, ...others] = countries.sort(([, a], [, b]) => a.trim().length - b.trim().length);
  return fields.filter((field) => !others.includes(field));
}

/** Other vendors' players give targeting, device and privacy signals as one flat list. */
export function targetedViewer(given: unknown, whole: string): Pick<Viewer, 'params' | 'device' | 'privacy'> {
  const params = parseInput(paramsSchema, given, whole);
  // Names such as `type` and `country` are free targeting as often as not, so a value that is not ours is no fault.
  const known = Object.entries(params).filter(([name, value]) => deviceSchema.safeParse({ [name]: value }).success);
  return {
    params: Object.fromEntries(Object.entries(params).filter(isImpersonal)),
    device: parseInput(deviceSchema, Object.fromEntries(withOneCountry(known)), whole),
    privacy: parseInput(privacySchema, params, whole),
  };
}

/** The viewer's address: the one that the caller states, if the channel believes this caller, or else its own. */
export function viewerAddress({ settings }: Channel, { ip }: FastifyRequest, stated?: string): string | undefined {
  const { trustedCallers } = settings;
  return stated !== undefined && (!trustedCallers || isAmong(ip, trustedCallers)) ? stated : plainAddress(ip);
}

/** Those of a player's parameters that the channel passes on to its origin. */
export function forwardedParams({ settings }: Channel, given: Record<string, unknown>): Record<string, string> {
  const pairs = settings.delivery.originParams.flatMap((field) => {
    const text = Object.hasOwn(given, field) ? given[field] : undefined;
    if (typeof text !== 'string' && typeof text !== 'number' && typeof text !== 'boolean') return [];
    if (String(text).length <= MAX_ORIGIN_VALUE_LENGTH) return [[field, String(text)] as const];
    throw ApiError.invalid([{ field, description: `must be at most ${MAX_ORIGIN_VALUE_LENGTH} characters` }]);
  });
  return Object.fromEntries(pairs);
}

/** MediaTailor's `ads.name=value` parameters, by name. */
export function readAdsParams(query: Record<string, string>): Record<string, string> {
  const own = Object.entries(query).filter(([name]) => /^ads\../.test(name));
  return Object.fromEntries(own.map(([name, text]) => [name.slice('ads.'.length), text]));
}

/** The channel's one origin is played whatever the asset is called, so only its format matters. */
export function checkPlayable({ settings }: Channel, asset: string): void {
  if (/\.mpd$/i.test(asset)) throw dashRefused();
  if (!/\.m3u8$/i.test(asset)) throw ApiError.invalid([{ field: 'asset', description: 'must end in .m3u8' }]);
  if (!settings.origin.hlsUrl) throw noOrigin();
}
