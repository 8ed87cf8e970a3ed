import { hash } from 'node:crypto';

/** Returns a number that is at least 0 and less than 1. */
export type Random = () => number;

/**
 * Returns a generator that always gives the same numbers for the same name. This lets the simulator work out which ads
 * a viewer would get without calling the ad server.
 */
export function seededRandom(name: string): Random {
  let [bytes, at] = [hash('sha512', name, 'buffer'), 0];
  return () => {
    if (at === bytes.length) [bytes, at] = [hash('sha512', bytes, 'buffer'), 0];
    return bytes.readUInt32BE((at += 4) - 4) / 2 ** 32;
  };
}
