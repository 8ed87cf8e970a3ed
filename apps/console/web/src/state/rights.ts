import { createContext, use } from 'react';

export const RoleContext = createContext('reader');

/** Says which controls to show for the key's role. The server is what enforces the rights. */
export function useRights(): { mayOperate: boolean; mayConfigure: boolean } {
  const role = use(RoleContext);
  return { mayOperate: role === 'admin' || role === 'encoder', mayConfigure: role === 'admin' };
}
