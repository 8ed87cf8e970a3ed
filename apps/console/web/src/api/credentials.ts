import { Store } from '../state/store';

const STORED_AS = 'breakwater.key';

/** The operator's key, which is kept for the life of the tab. `refusal` says why the last key was rejected. */
export const credentials = new Store<{ key?: string; refusal?: string }>({
  key: sessionStorage.getItem(STORED_AS) ?? undefined,
});

export function signIn(pasted: string): void {
  const key = pasted.trim().replace(/^Bearer\s+/i, '');
  if (!/^[ -~]+$/.test(key)) return signOut('That is not a key: a key has only plain letters, digits and punctuation.');
  sessionStorage.setItem(STORED_AS, key);
  credentials.set({ key });
}

export function signOut(refusal?: string): void {
  sessionStorage.removeItem(STORED_AS);
  credentials.set({ refusal });
}

/** `/#key=KEY` signs in. The key is then taken out of the address bar and the tab's history. */
export function watchForKeyInAddress(): void {
  const take = (): void => {
    if (!location.hash.startsWith('#key=')) return;
    // A plus sign belongs to the key; it does not stand for a space.
    const key = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('key');
    location.replace('#/');
    signIn(key ?? '');
  };
  take();
  addEventListener('hashchange', take);
}
