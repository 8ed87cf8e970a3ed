import type { BidderTotals } from '../api/types';
import { useState } from 'react';
import { receivedCues } from '../api/live';
import { networkPath } from '../api/paths';
import { useDemand, useGet, useNearBreaks } from '../api/queries';
import type { Channel, SourceHealth } from '../api/types';
import { AnnounceBreak, SendCue } from '../breaks/actions';
import { BreakList } from '../breaks/break-list';
import { Timeline } from '../breaks/timeline';
import { useRights } from '../state/rights';
import { Status } from '../ui/badge';
import { clockTime, count, dayAndTime, latency, percent, sentence, words } from '../ui/format';
import { Card, Facts, SegmentedControl, SourceName } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { useStore } from '../state/store';
import { ChannelHeader } from '../navigation/channel-header';
import { SOURCE_BADGES, ChannelSummary } from './channel-summary';

const MAX_CUES = 8;

/** The lengths of time that the timeline can show, in minutes. */
const SPANS: [string, string][] = [
  ['15', '15 min'],
  ['60', '1 h'],
  ['240', '4 h'],
];

function SourceLine({ source, maxQps, totals }: { source: SourceHealth; maxQps?: number; totals?: BidderTotals }) {
  const { sourceId, sourceKind, status, latencyMs, failureRate, lastFailure } = source;
  const wasAsked = status !== 'unknown';
  return (
    <li>
      <div className="row apart">
        <span>
          <SourceName id={sourceId} kind={sourceKind} />
        </span>
        <Status {...SOURCE_BADGES[status]} />
      </div>
      <Facts
        of={{
          Latency: wasAsked && latency(latencyMs),
          Failures: wasAsked && percent(failureRate),
          Cap: maxQps && `${count(maxQps)}/s`,
          'Bids won': totals?.bids && percent(totals.wins / totals.bids),
        }}
      />
      {lastFailure && (
        <p className="quiet small">
          Last failed at {dayAndTime(lastFailure.time)}: {lastFailure.detail ?? words(lastFailure.outcome)}
        </p>
      )}
    </li>
  );
}

function Sources({ channel }: { channel: Channel }) {
  const demand = useDemand(channel);
  const { data } = useGet<{ bidders: BidderTotals[] }>(
    `${networkPath(channel.network)}/exchange/bidders?assetKey=${encodeURIComponent(channel.assetKey)}`,
  );
  const line = (source: SourceHealth) => {
    const isBidder = source.sourceKind === 'bidder';
    const settings = (isBidder ? channel.bidders : channel.adServers).find(({ id }) => id === source.sourceId);
    const totals = isBidder ? data?.bidders.find(({ bidderId }) => bidderId === source.sourceId) : undefined;
    return <SourceLine key={source.sourceKind + source.sourceId} {...{ source, totals }} maxQps={settings?.maxQps} />;
  };
  return (
    <Loaded query={demand}>
      {({ sources }) =>
        sources.length > 0 ? (
          <ul className="entries">{sources.map(line)}</ul>
        ) : (
          <Empty title="No ad server or bidder">Only campaigns can fill its breaks. Add sources under Settings.</Empty>
        )
      }
    </Loaded>
  );
}

function Cues({ channel }: { channel: Channel }) {
  const cues = useStore(receivedCues).filter(({ assetKey }) => assetKey === channel.assetKey);
  if (cues.length === 0) return <Empty title="Listening">Cues appear here as they come.</Empty>;
  return (
    <ol className="history">
      {cues.slice(0, MAX_CUES).map(({ receiveTime, kind, carrier, result, adBreakId }, index) => (
        <li key={index}>
          <time dateTime={receiveTime}>{clockTime(receiveTime)}</time>
          <p>
            <b>{sentence(kind)}</b> by {carrier.toUpperCase()}: {words(result)}
            <br />
            <span className="quiet">{adBreakId}</span>
          </p>
        </li>
      ))}
    </ol>
  );
}

export function ChannelPage({ channel }: { channel: Channel }) {
  const { mayOperate } = useRights();
  const near = useNearBreaks(channel);
  const [minutes, setMinutes] = useState('15');
  return (
    <>
      <ChannelHeader channel={channel} tab="Overview">
        {mayOperate && (
          <>
            <SendCue channel={channel} />
            <AnnounceBreak channel={channel} />
          </>
        )}
      </ChannelHeader>
      <ChannelSummary channel={channel} />
      <Card
        title="Timeline"
        aside={<SegmentedControl label="Span" options={SPANS} value={minutes} onChange={setMinutes} />}
      >
        <Loaded query={near}>
          {(breaks) => <Timeline channel={channel} breaks={breaks} spanMs={Number(minutes) * 60_000} />}
        </Loaded>
      </Card>
      <div className="columns top-aligned">
        <BreakList channel={channel} />
        <div className="side">
          <Card title="Demand sources">
            <Sources channel={channel} />
          </Card>
          <Card title="Cues">
            <Cues channel={channel} />
          </Card>
        </div>
      </div>
    </>
  );
}
