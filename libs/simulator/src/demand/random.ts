import { hash } from 'node:crypto';

/** From 0 up to 1. */
export type Random = () => number;

/** The same name always gives the same numbers, so what a viewer would be offered is known without asking. */
export function seededRandom(name: string): Random {
  let [bytes, at] = [hash('sha512', name, 'buffer'), 0];
  return () => {
    if (at === bytes.length) [bytes, at] = [hash('sha512', bytes, 'buffer'), 0];
    return bytes.readUInt32BE((at += 4) - 4) / 2 ** 32;
  };
}
