export const ROLES = ['admin', 'encoder', 'reader', 'supply', 'forecast'] as const;
export type Role = (typeof ROLES)[number];

/** The least that a route asks of a key. `root` is the installation's own admin key, and `anyKey` takes every role. */
export type KeyAccess = Role | 'root' | 'anyKey';

/** Whoever a key stands for. */
export interface Principal {
  keyId: string;
  name: string;
  role: Role;
  /** Unset for the installation's admin key, which is at home in every network. */
  network?: string;
  /** For a supply partner: the channel whose bidders its requests may reach. */
  assetKey?: string;
}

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

export const mayEnter = (principal: Principal, network: string): boolean => (principal.network ?? network) === network;
