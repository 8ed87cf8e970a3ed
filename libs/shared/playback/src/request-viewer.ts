import type { FastifyRequest } from 'fastify';
import type { Channel } from '#domain/channels';
import type { Viewer } from '#domain/sessions';
import { deviceSchema, privacySchema } from '#formats/privacy';
import { isAmong, parseInput, plainAddress } from '#platform/http';
import { paramsSchema } from './player-params';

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
