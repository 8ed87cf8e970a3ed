import type { ReactNode } from 'react';
import { RequestError, call } from '../api/client';
import { signIn } from '../api/credentials';
import { networkPath } from '../api/paths';
import { TextField } from '../forms/fields';
import { Form, Submit } from '../forms/form';
import { Alert } from '../ui/states';
import { go, href } from '../navigation/address';
import logo from './logo.svg';

/** The layout of the screens that come before a network's pages: signing in and choosing a network. */
export function SignInLayout({ children }: { children: ReactNode }) {
  return (
    <main className="sign-in">
      <div className="sign-in-card">
        <h1 className="brand">
          <img src={logo} alt="" width={36} height={36} />
          Breakwater
        </h1>
        {children}
      </div>
    </main>
  );
}

export function SignIn({ refusal }: { refusal?: string }) {
  const submit = ({ key }: { key?: string }) => {
    if (!key?.trim()) throw RequestError.at('key', 'is required');
    signIn(key);
  };
  return (
    <SignInLayout>
      <p className="quiet">Sign in with an admin, encoder or reader key. It is kept until this tab is closed.</p>
      {refusal && <Alert tone="bad">{refusal}</Alert>}
      <Form initial={{}} onSubmit={submit}>
        <TextField
          path="key"
          label="API key"
          kind="secret"
          autoFocus
          hint="The admin key is BREAKWATER_ADMIN_KEY, or else in secrets.json in the data folder."
        />
        <Submit label="Sign in" />
      </Form>
    </SignInLayout>
  );
}

/** A network exists once it has a channel, so the installation's admin key has only to name one. */
export function NameNetwork({ onDone }: { onDone?: () => void }) {
  const submit = async ({ network = '' }: { network?: string }) => {
    const code = network.trim();
    if (!code) throw RequestError.at('network', 'is required');
    // This call makes the server validate the name.
    await call('GET', `${networkPath(code)}/channels?pageSize=1`);
    go(href(code, 'channels'));
    onDone?.();
  };
  return (
    <Form initial={{}} onSubmit={submit}>
      <p className="quiet">A network holds one broadcaster's channels, campaigns and keys. Name one to begin.</p>
      <TextField path="network" label="Network code" placeholder="sports" autoFocus />
      <Submit label="Open network" />
    </Form>
  );
}
