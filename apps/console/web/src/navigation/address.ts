import type { ChannelName } from '../api/types';
import { Store, useStore } from '../state/store';

const hash = new Store(location.hash);
addEventListener('hashchange', () => hash.set(location.hash));

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** Returns the parts of the address after `#/`. The first is the network. */
export function useAddress(): string[] {
  const text = useStore(hash);
  return text.startsWith('#/') ? text.slice(2).split('/').filter(Boolean).map(decoded) : [];
}

export const href = (...parts: string[]): string => `#/${parts.map(encodeURIComponent).join('/')}`;

export const channelHref = ({ network, assetKey }: ChannelName, ...rest: string[]): string =>
  href(network, 'channels', assetKey, ...rest);

export const go = (address: string): void => location.assign(address);
