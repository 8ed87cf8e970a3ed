import { useEffect, useRef, useState } from 'react';
import { useNow } from '../api/clock';
import { signOut } from '../api/credentials';
import { liveness, useLiveFeed } from '../api/live';
import type { Principal } from '../api/types';
import { Dialog } from '../ui/dialog';
import { clockTime, sentence, zoneName } from '../ui/format';
import { Icon } from '../ui/icon';
import { ErrorBoundary } from '../ui/states';
import { useStore } from '../state/store';
import { Toast } from '../ui/toast';
import { go, href } from '../navigation/address';
import { NameNetwork } from './sign-in';
import logo from './logo.svg';
import { Page, SECTIONS, sectionOf } from './pages';
import { ThemeSwitch } from './theme-switch';

const FEED_ICONS = { live: 'live', connecting: 'clock', stale: 'warning' } as const;

interface Props {
  principal: Principal;
  network: string;
  networks: string[];
  page: string[];
}

function NetworkPicker({ principal, network, networks }: Omit<Props, 'page'>) {
  const [naming, setNaming] = useState(false);
  if (principal.network === network) return <span className="bar-network">{network}</span>;
  return (
    <>
      <select
        className="bar-network"
        aria-label="Network"
        value={network}
        onChange={({ target: { value } }) => (value ? go(href(value, 'channels')) : setNaming(true))}
      >
        {[...new Set([...networks, network])].map((each) => (
          <option key={each}>{each}</option>
        ))}
        {!principal.network && <option value="">New…</option>}
      </select>
      {naming && (
        <Dialog title="New network" onClose={() => setNaming(false)}>
          <NameNetwork onDone={() => setNaming(false)} />
        </Dialog>
      )}
    </>
  );
}

function WallClock() {
  const nowMs = useNow();
  return (
    <span className="bar-clock">
      {clockTime(nowMs)} <small>{zoneName(nowMs)}</small>
    </span>
  );
}

export function Shell({ page, ...props }: Props) {
  const { principal, network } = props;
  useLiveFeed(network);
  const feed = useStore(liveness);
  const main = useRef<HTMLElement>(null);
  const address = href(network, ...page);
  // As after a real navigation, the keyboard and screen readers begin at the new page.
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [address]);

  return (
    <>
      <div className="top">
        <header className="bar">
          <button type="button" className="skip" onClick={() => main.current?.focus()}>
            Skip to the page
          </button>
          <a className="brand" href={href(network, 'channels')} aria-label="Breakwater">
            <img src={logo} alt="" width={28} height={28} />
            <span>Breakwater</span>
          </a>
          <NetworkPicker {...props} />
          <nav aria-label="Sections">
            {Object.entries(SECTIONS).map(([section, label]) => (
              <a key={section} href={href(network, section)} aria-current={section === sectionOf(page) && 'page'}>
                {label}
              </a>
            ))}
          </nav>
          <span className={`bar-feed ${feed.state}`} role="status" aria-label="Live updates">
            <Icon name={FEED_ICONS[feed.state]} />
            {sentence(feed.state)}
          </span>
          <WallClock />
          <span className="bar-role" title={principal.name}>
            {principal.role === 'reader' ? 'Read only' : sentence(principal.role)}
          </span>
          <ThemeSwitch />
          <button type="button" className="bar-button" onClick={() => signOut()} aria-label="Sign out" title="Sign out">
            <Icon name="leave" />
          </button>
        </header>
        {feed.state === 'stale' && (
          <p className="stale-banner" role="alert">
            <Icon name="warning" />
            Live updates stopped at {clockTime(feed.sinceMs)}. What you see may be out of date. Reconnecting…
          </p>
        )}
      </div>
      <main className="page" ref={main} tabIndex={-1}>
        <ErrorBoundary key={address}>
          <Page network={network} page={page} />
        </ErrorBoundary>
      </main>
      <Toast />
    </>
  );
}
