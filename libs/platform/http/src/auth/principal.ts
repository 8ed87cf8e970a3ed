export const ROLES = ['admin', 'encoder', 'reader', 'supply', 'forecast'] as const;
export type Role = (typeof ROLES)[number];

/**
 * The least role that a route requires. `root` is the installation's own admin key, and `anyKey` accepts every role.
 */
export type KeyAccess = Role | 'root' | 'anyKey';

/** The holder of an API key. */
export interface Principal {
  keyId: string;
  name: string;
  role: Role;
  /** This is unset for the installation's admin key, which may reach every network. */
  network?: string;
  /** For a supply partner's key, this names the channel whose bidders its requests may reach. */
  assetKey?: string;
}

/** For each role that a route may require, the roles that satisfy it. */
const ALLOWED: Record<Role, Role[]> = {
  admin: ['admin'],
  encoder: ['admin', 'encoder'],
  reader: ['admin', 'encoder', 'reader'],
  supply: ['admin', 'supply'],
  forecast: ['admin', 'encoder', 'reader', 'forecast'],
};

export function mayUse({ role, network }: Principal, access: KeyAccess): boolean {
  if (access === 'anyKey') return true;
  return access === 'root' ? network === undefined : ALLOWED[access].includes(role);
}

export const mayReachNetwork = (principal: Principal, network: string): boolean =>
  (principal.network ?? network) === network;
