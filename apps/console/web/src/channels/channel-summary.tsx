import { useDemand, useWatcherStatuses } from '../api/queries';
import type { Channel, SourceHealth, WatcherStatus } from '../api/types';
import { NextBreak } from '../breaks/countdown';
import { type BadgeProps, Status } from '../ui/badge';
import { count, NONE } from '../ui/format';
import { Figure } from '../ui/layout';

export const SOURCE_BADGES: Record<SourceHealth['status'], BadgeProps> = {
  healthy: { tone: 'good', icon: 'check', label: 'Healthy' },
  degraded: { tone: 'warn', icon: 'warning', label: 'Degraded' },
  down: { tone: 'bad', icon: 'cross', label: 'Down' },
  unknown: { tone: 'idle', icon: 'dash', label: 'Not asked yet' },
};

/** The badge of each state of an origin's watcher, in order from worst to best. */
const WATCH_BADGES: Record<WatcherStatus['state'], BadgeProps> = {
  down: { tone: 'bad', icon: 'cross', label: 'Down' },
  unwatched: { tone: 'bad', icon: 'cross', label: 'Unwatched' },
  silent: { tone: 'warn', icon: 'warning', label: 'Stalled' },
  ended: { tone: 'warn', icon: 'pause', label: 'Ended' },
  starting: { tone: 'idle', icon: 'clock', label: 'Starting' },
  ok: { tone: 'good', icon: 'check', label: 'Healthy' },
};

/** Replaces a figure that could not be refreshed, since an old "Healthy" would mislead. */
const UnavailableFigure = ({ label, error }: { label: string; error: Error | null }) => (
  <Figure label={label} value={NONE}>
    {error && <Status tone="warn" icon="warning" label={error.message} />}
  </Figure>
);

function Origin({ channel }: { channel: Channel }) {
  const { data, error } = useWatcherStatuses(channel);
  if (!data || error) return <UnavailableFigure label="Origin" error={error} />;
  const rank = ({ state }: WatcherStatus) => Object.keys(WATCH_BADGES).indexOf(state);
  const [worst] = data.sources.toSorted((a, b) => rank(a) - rank(b));
  if (!worst) {
    return (
      <Figure label="Origin" value={NONE}>
        {channel.origin.hlsUrl || channel.origin.dashUrl ? 'It is not watched for cues' : 'None is set'}
      </Figure>
    );
  }
  const carriers = data.sources.map(({ carrier }) => carrier.toUpperCase()).join(' and ');
  return (
    <Figure label="Origin" value={<Status {...WATCH_BADGES[worst.state]} />}>
      {worst.problem ? `${worst.carrier.toUpperCase()}: ${worst.problem}` : `Watching ${carriers} for cues`}
    </Figure>
  );
}

function demandBadge(sources: SourceHealth[]): BadgeProps {
  const countWithStatus = (wanted: SourceHealth['status']) => sources.filter(({ status }) => status === wanted).length;
  const worst = (['down', 'degraded', 'healthy'] as const).find(countWithStatus);
  if (!worst) return { ...SOURCE_BADGES.unknown, label: 'Idle' };
  return { ...SOURCE_BADGES[worst], label: `${countWithStatus(worst)} of ${sources.length} ${worst}` };
}

/** Shows a channel's next break, its audience, and the health of its origin and demand. */
export function ChannelSummary({ channel }: { channel: Channel }) {
  const { data, error } = useDemand(channel);
  const demand = error ? undefined : data;
  return (
    <div className="figures">
      <NextBreak channel={channel} />
      {demand ? (
        <Figure label="Audience" value={count(demand.viewers)}>
          Watching now
        </Figure>
      ) : (
        <UnavailableFigure label="Audience" error={error} />
      )}
      <Origin channel={channel} />
      {demand ? (
        <Figure label="Demand" value={demand.sources.length > 0 ? <Status {...demandBadge(demand.sources)} /> : NONE}>
          {demand.sources.length > 0 ? 'Ad servers and bidders' : 'No ad server or bidder is set'}
        </Figure>
      ) : (
        <UnavailableFigure label="Demand" error={error} />
      )}
    </div>
  );
}
