import { hash, randomBytes } from 'node:crypto';

export const mintKey = (): string => `bw_${randomBytes(24).toString('base64url')}`;

/** Hashes a key for storage. A key is 192 random bits, so a fast hash is as safe as a slow one. */
export const hashKey = (key: string): string => hash('sha256', key, 'hex');
