import { maskSecrets } from '#basics/text';
import type { Principal } from './principal';

export const seesSecrets = ({ role }: Principal): boolean => role === 'admin';

/** An answer as this caller may see it. Partners' and origins' URLs often hold their keys. */
export const maskedFor = <Json>(caller: Principal, answer: Json): Json =>
  seesSecrets(caller) ? answer : maskSecrets(answer);
