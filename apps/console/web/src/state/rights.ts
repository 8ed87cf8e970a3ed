import { createContext, use } from 'react';

export const RoleContext = createContext('reader');

/** What to offer. The server is what enforces it. */
export function useRights(): { mayOperate: boolean; mayConfigure: boolean } {
  const role = use(RoleContext);
  return { mayOperate: role === 'admin' || role === 'encoder', mayConfigure: role === 'admin' };
}
