import type { NetworkList } from '../api/types';
import { QueryClientProvider } from '@tanstack/react-query';
import { useEffect } from 'react';
import { credentials, signOut } from '../api/credentials';
import { queryClient, useGet } from '../api/queries';
import type { Principal } from '../api/types';
import { Loaded } from '../ui/states';
import { useStore } from '../state/store';
import { href, useAddress } from '../navigation/address';
import { SignInLayout, NameNetwork, SignIn } from './sign-in';
import { RoleContext } from '../state/rights';
import { Shell } from './shell';

const READING_ROLES = ['admin', 'encoder', 'reader'];

// The cache is cleared when the key changes, so that one key's data is never shown to another.
credentials.subscribe(() => queryClient.clear());

function Networks({ principal }: { principal: Principal }) {
  const [asked, ...page] = useAddress();
  const listed = useGet<NetworkList>('v1/networks');
  const networks = listed.data?.networks.map(({ network }) => network) ?? [];
  const home = principal.network ?? networks[0];
  useEffect(() => {
    if (!asked && home) location.replace(href(home, 'channels'));
  }, [asked, home]);

  if (asked) return <Shell principal={principal} network={asked} networks={networks} page={page} />;
  return (
    <SignInLayout>
      <Loaded query={listed}>{() => !home && <NameNetwork />}</Loaded>
    </SignInLayout>
  );
}

function SignedIn() {
  const whoami = useGet<Principal>('v1/whoami');
  const role = whoami.data?.role;
  const mayRead = role !== undefined && READING_ROLES.includes(role);
  useEffect(() => {
    if (role && !mayRead) signOut(`A ${role} key cannot use the console. Use an admin, encoder or reader key.`);
  }, [role, mayRead]);

  if (!whoami.data || !mayRead) {
    return (
      <SignInLayout>
        <Loaded query={whoami}>{() => null}</Loaded>
      </SignInLayout>
    );
  }
  return (
    <RoleContext value={role}>
      <Networks principal={whoami.data} />
    </RoleContext>
  );
}

export function App() {
  const { key, refusal } = useStore(credentials);
  return (
    <QueryClientProvider client={queryClient}>
      {key ? <SignedIn key={key} /> : <SignIn refusal={refusal} />}
    </QueryClientProvider>
  );
}
