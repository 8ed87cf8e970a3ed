import { parseInput } from '#http';
import { deviceSchema, privacySchema } from '#privacy';
import type { Viewer } from '#readers';
import { paramsSchema } from './session-input';

/** In `params`, an id or an address would reach third parties whatever the viewer's consent. */
function isImpersonal([name, value]: [string, string]): boolean {
  const { ifa, ip } = deviceSchema.safeParse({ [name]: value }).data ?? {};
  return ifa === undefined && ip === undefined;
}

/** Other vendors' players give targeting, device and privacy signals as one flat list. */
export function targetedViewer(given: unknown, whole: string): Pick<Viewer, 'params' | 'device' | 'privacy'> {
  const params = parseInput(paramsSchema, given, whole);
  // Names such as `type` and `country` are free targeting as often as not, so a value that is not ours is no fault.
  const known = Object.entries(params).filter(([name, value]) => deviceSchema.safeParse({ [name]: value }).success);
  return {
    params: Object.fromEntries(Object.entries(params).filter(isImpersonal)),
    device: parseInput(deviceSchema, Object.fromEntries(known), whole),
    privacy: parseInput(privacySchema, params, whole),
  };
}
