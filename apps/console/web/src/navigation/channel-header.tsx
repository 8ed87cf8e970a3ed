import type { ReactNode } from 'react';
import type { Channel, ChannelName } from '../api/types';
import { channelHref, href } from './address';
import { PageHeader } from '../ui/layout';

const TABS = { Overview: [], Preview: ['preview'], Settings: ['settings'] };

export const titleOf = ({ displayName, assetKey }: Channel): string => displayName || assetKey;

export const channelTrail = ({ network }: Pick<ChannelName, 'network'>) => [
  { label: 'Channels', href: href(network, 'channels') },
];

export function SimulatedTag({ channel }: { channel: Channel }) {
  return (
    channel.simulated && (
      <span className="tag" title="Its audience and demand are not real">
        Simulated
      </span>
    )
  );
}

interface Props {
  channel: Channel;
  tab: keyof typeof TABS;
  children?: ReactNode;
}

export function ChannelHeader({ channel, tab, children }: Props) {
  return (
    <div>
      <PageHeader title={titleOf(channel)} trail={channelTrail(channel)} badges={<SimulatedTag channel={channel} />}>
        {children}
      </PageHeader>
      <nav className="tabs" aria-label="Channel">
        {Object.entries(TABS).map(([label, path]) => (
          <a key={label} href={channelHref(channel, ...path)} aria-current={label === tab && 'page'}>
            {label}
          </a>
        ))}
      </nav>
    </div>
  );
}
