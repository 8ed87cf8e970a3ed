import type { FastifyRequest } from 'fastify';
import type { Channel } from '#domain/channels';
import type { Viewer } from '#domain/sessions';
import { deviceSchema, privacySchema } from '#formats/privacy';
import { isAddressInRanges, normalizeAddress, parseInput } from '#platform/http';
import { targetingParamsSchema } from './player-params';

/**
 * Returns false for a device id or an IP address. In `params`, these would reach third parties whatever the viewer's
 * consent.
 */
function isImpersonal([name, value]: [string, string]): boolean {
  const { ifa, ip } = deviceSchema.safeParse({ [name]: value }).data ?? {};
  return ifa === undefined && ip === undefined;
}

/**
 * Keeps only the shortest of the country fields. A tag may have both `country=DE` and its own `Country=Germany`, and
 * the shortest is the likeliest to be meant for Breakwater.
 */
function withOneCountry(fields: [string, string][]): [string, string][] {
  const countries = fields.filter(
    ([name, value]) => /^country$/i.test(name.replace(/[\s_-]/g, '')) && /[a-z]/i.test(value),
  );
  const [, ...others] = countries.sort(([, a], [, b]) => a.trim().length - b.trim().length);
  return fields.filter((field) => !others.includes(field));
}

/**
 * Sorts a flat list of parameters, as other vendors' players send it, into targeting, device and privacy signals.
 * `whole` is the name of the list in a validation error.
 */
export function parseViewerParams(given: unknown, whole: string): Pick<Viewer, 'params' | 'device' | 'privacy'> {
  const params = parseInput(targetingParamsSchema, given, whole);
  // Names such as `type` and `country` are often free targeting, so a value that is no device field is not an error.
  const known = Object.entries(params).filter(([name, value]) => deviceSchema.safeParse({ [name]: value }).success);
  return {
    params: Object.fromEntries(Object.entries(params).filter(isImpersonal)),
    device: parseInput(deviceSchema, Object.fromEntries(withOneCountry(known)), whole),
    privacy: parseInput(privacySchema, params, whole),
  };
}

/** Returns the viewer's IP address: the one stated, if the channel trusts this caller, or else the caller's own. */
export function resolveViewerAddress(
  { settings }: Channel,
  { ip }: FastifyRequest,
  stated?: string,
): string | undefined {
  const { trustedCallers } = settings;
  return stated !== undefined && (!trustedCallers || isAddressInRanges(ip, trustedCallers))
    ? stated
    : normalizeAddress(ip);
}
