import { createParamDecorator } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { ApiError } from '../api-error';
import type { KeyVerifier } from './key-verifier';
import { type KeyAccess, mayReachNetwork, mayUse, type Principal } from './principal';

/** A parameter decorator that gives the caller's `Principal`, on a route that takes a key. */
export const Caller = createParamDecorator(
  (_data: unknown, context) => context.switchToHttp().getRequest<FastifyRequest>().principal,
);

/**
 * Throws a 403 unless the key may reach the network. `authorize` does this for a `:network` in the path; a route that
 * learns the network later must call it itself.
 */
export function assertNetwork(principal: Principal, network: string): void {
  if (!mayReachNetwork(principal, network))
    throw new ApiError('PERMISSION_DENIED', 'This key belongs to another network');
}

/** Returns the key from a Bearer or Basic header. Some encoders can send only Basic, with the key as the password. */
function parseAuthorization(authorization = ''): string | undefined {
  const [, scheme, credentials = ''] = /^\s*(bearer|basic)\s+(\S+)\s*$/i.exec(authorization) ?? [];
  if (scheme?.toLowerCase() !== 'basic') return credentials || undefined;
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** Returns the holder of the request's key. Throws a 401 for a bad key, or a 403 for the wrong role or network. */
export async function authorize(request: FastifyRequest, access: KeyAccess, keys: KeyVerifier): Promise<Principal> {
  const key = parseAuthorization(request.headers.authorization);
  if (!key) throw new ApiError('UNAUTHENTICATED', 'This route needs a key: send "Authorization: Bearer <key>"');
  const principal = await keys.verify(key);
  if (!principal) throw new ApiError('UNAUTHENTICATED', 'The key is unknown or has been revoked');
  if (!mayUse(principal, access)) {
    const needed = access === 'root' ? "the installation's admin key" : `a key with the ${access} role`;
    throw new ApiError('PERMISSION_DENIED', `This route needs ${needed}; this key's role is ${principal.role}`);
  }
  const { network } = request.params as { network?: string };
  if (network !== undefined) assertNetwork(principal, network.trim());
  return principal;
}
