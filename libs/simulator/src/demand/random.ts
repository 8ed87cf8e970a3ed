import { hash } from 'node:crypto';

/** Returns a number that is at least 0 and less than 1. */
export type Random = () => number;

/** The same name always gives the same numbers, so the ads that a viewer would get are known without asking. */
export function seededRandom(name: string): Random {
  let [bytes, at] = [hash('sha512', name, 'buffer'), 0];
  return () => {
    if (at === bytes.length) [bytes, at] = [hash('sha512', bytes, 'buffer'), 0];
    return bytes.readUInt32BE((at += 4) - 4) / 2 ** 32;
  };
}
