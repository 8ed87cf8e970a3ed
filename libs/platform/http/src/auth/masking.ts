import { maskSecrets } from '#basics/text';
import type { Principal } from './principal';

export const maySeeSecrets = ({ role }: Principal): boolean => role === 'admin';

/** Masks the secrets in a response unless the caller is an admin. Partners' and origins' URLs often hold keys. */
export const maskForCaller = <Json>(caller: Principal, answer: Json): Json =>
  maySeeSecrets(caller) ? answer : maskSecrets(answer);
