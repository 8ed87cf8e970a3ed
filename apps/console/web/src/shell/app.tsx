import type { NetworkList } from '../api/types';
import { QueryClientProvider } from '@tanstack/react-query';
import { useEffect } from 'react';
import { credentials, signOut } from '../api/credentials';
import { answers, useGet } from '../api/queries';
import type { Principal } from '../api/types';
import { Loaded } from '../ui/states';
import { useStore } from '../ui/store';
import { href, useAddress } from './address';
import { Doorway, NameNetwork, SignIn } from './doorway';
import { RoleContext } from './rights';
import { Shell } from './shell';

const READING_ROLES = ['admin', 'encoder', 'reader'];

// What one key has read is never shown to the next.
credentials.subscribe(() => answers.clear());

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
    <Doorway>
      <Loaded query={listed}>{() => !home && <NameNetwork />}</Loaded>
    </Doorway>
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
      <Doorway>
        <Loaded query={whoami}>{() => null}</Loaded>
      </Doorway>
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
    <QueryClientProvider client={answers}>
      {key ? <SignedIn key={key} /> : <SignIn refusal={refusal} />}
    </QueryClientProvider>
  );
}
