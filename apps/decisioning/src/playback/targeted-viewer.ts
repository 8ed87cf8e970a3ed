import { parseInput } from '#http';
import { deviceSchema, privacySchema } from '#privacy';
import type { Viewer } from '#readers';
import { paramsSchema } from '../sessions/session-input';

/** Other vendors' players give targeting, device and privacy signals as one flat list. */
export function targetedViewer(given: unknown, whole: string): Pick<Viewer, 'params' | 'device' | 'privacy'> {
  const params = parseInput(paramsSchema, given, whole);
  // Names such as `type` and `country` are free targeting as often as not, so a value that is not ours is no fault.
  const known = Object.entries(params).filter(([name, value]) => deviceSchema.safeParse({ [name]: value }).success);
  return {
    params,
    device: parseInput(deviceSchema, Object.fromEntries(known), whole),
    privacy: parseInput(privacySchema, params, whole),
  };
}
