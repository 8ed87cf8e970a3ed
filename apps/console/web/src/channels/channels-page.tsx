import { useState } from 'react';
import { useNow } from '../api/clock';
import { useChannels, useDemand, useNearBreaks } from '../api/queries';
import type { Channel } from '../api/types';
import { BreakTraffic } from '../breaks/break-traffic';
import { PhaseBadge } from '../breaks/countdown';
import { latestBreak } from '../breaks/phase';
import { TrafficLegend } from '../breaks/traffic-chart';
import { channelHref, href } from '../navigation/address';
import { useRights } from '../state/rights';
import { Status } from '../ui/badge';
import { latency, plural } from '../ui/format';
import { PageHeader } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { SimulatedTag, titleOf } from '../navigation/channel-header';
import { SOURCE_BADGES, ChannelSummary } from './channel-summary';

/** Each channel on the screen is polled, so only so many are shown at once. */
const MAX_SHOWN = 24;
const FILTER_FROM = 3;
/** With more channels than this, charts would push the others' health off the screen. */
const MAX_CHARTED = 2;

function LatestBreak({ channel }: { channel: Channel }) {
  const latest = latestBreak(useNearBreaks(channel).data ?? [], useNow());
  if (!latest) return null;
  return (
    <div className="latest-break">
      <div className="row apart">
        <div className="row">
          <h3>Requests per second</h3>
          <a className="name" href={channelHref(channel, 'breaks', latest.adBreakId)}>
            {latest.adBreakId}
          </a>
          <PhaseBadge of={latest} />
        </div>
        <TrafficLegend />
      </div>
      <BreakTraffic channel={channel} of={latest} />
    </div>
  );
}

function ChannelCard({ channel, charted }: { channel: Channel; charted: boolean }) {
  const { data, error } = useDemand(channel);
  const sources = error ? [] : (data?.sources ?? []);
  return (
    <article className="channel-card">
      <header className="row">
        <h2>
          <a href={channelHref(channel)}>{titleOf(channel)}</a>
        </h2>
        <SimulatedTag channel={channel} />
        <span className="quiet code">{channel.assetKey}</span>
      </header>
      <ChannelSummary channel={channel} />
      {charted && <LatestBreak channel={channel} />}
      {sources.length > 0 && (
        <ul className="source-strip" aria-label="Demand sources">
          {sources.map(({ sourceKind, sourceId, status, latencyMs }) => (
            <li key={`${sourceKind} ${sourceId}`}>
              <span className="name">{sourceId}</span>
              <Status {...SOURCE_BADGES[status]} />
              {status !== 'unknown' && <span className="quiet">{latency(latencyMs)}</span>}
            </li>
          ))}
        </ul>
      )}
    </article>
  );
}

function ChannelCards({ channels, filter }: { channels: Channel[]; filter: string }) {
  if (channels.length === 0) {
    return (
      <Empty title="No channels yet">
        A channel is one live stream with its demand. To see a simulated one, run <code>breakwater serve --demo</code>.
      </Empty>
    );
  }
  const wanted = filter.trim().toLowerCase();
  const found = channels.filter((each) => `${titleOf(each)} ${each.assetKey}`.toLowerCase().includes(wanted));
  return (
    <>
      {found.length === 0 && <Empty title="No channel matches" />}
      {found.slice(0, MAX_SHOWN).map((channel) => (
        <ChannelCard key={channel.assetKey} channel={channel} charted={found.length <= MAX_CHARTED} />
      ))}
      {found.length > MAX_SHOWN && (
        <Empty title={plural(found.length - MAX_SHOWN, 'more channel')}>Use the filter to find one.</Empty>
      )}
    </>
  );
}

export function ChannelsPage({ network }: { network: string }) {
  const query = useChannels(network);
  const [filter, setFilter] = useState('');
  const { mayConfigure } = useRights();
  return (
    <>
      <PageHeader title="Channels">
        {(query.data?.length ?? 0) >= FILTER_FROM && (
          <input
            type="search"
            aria-label="Filter channels"
            placeholder="Filter"
            value={filter}
            onChange={({ target }) => setFilter(target.value)}
          />
        )}
        {mayConfigure && (
          <a className="button primary" href={href(network, 'new-channel')}>
            New channel
          </a>
        )}
      </PageHeader>
      <Loaded query={query}>{(channels) => <ChannelCards channels={channels} filter={filter} />}</Loaded>
    </>
  );
}
