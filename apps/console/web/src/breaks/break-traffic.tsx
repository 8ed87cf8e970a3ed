import { useNow } from '../api/clock';
import { breakPath } from '../api/paths';
import { POLL_MS, useAll, useGet } from '../api/queries';
import type { Break, ChannelName, Point, Prefetch } from '../api/types';
import { Empty, Loaded } from '../ui/states';
import { isPending, spanOf } from './phase';
import { type Band, TrafficChart } from './traffic-chart';

const SETTLING_MS = 60_000;

/**
 * Returns the polling interval for a break's counts, or undefined once the break has been over for a minute. Polling is
 * needed because the counts can lag behind the feed's events.
 */
export function usePollMs(adBreak: Break): number | undefined {
  return useNow() > spanOf(adBreak).endMs + SETTLING_MS && !isPending(adBreak) ? undefined : POLL_MS;
}

export const usePrefetch = (channel: ChannelName, adBreak: Break) =>
  useGet<Prefetch>(`${breakPath(channel, adBreak.adBreakId)}/prefetch`, usePollMs(adBreak));

function buildBands(adBreak: Break, { openTime, closeTime }: Partial<Prefetch> = {}): Band[] {
  const { startMs, endMs, hasStart } = spanOf(adBreak);
  const bands: Band[] = [];
  if (openTime && closeTime) {
    // A cue that comes early cuts the window short.
    const toMs = Math.min(Date.parse(closeTime), hasStart ? startMs : Infinity);
    bands.push({ label: 'Prefetch', style: 'upstream', fromMs: Date.parse(openTime), toMs });
  }
  if (hasStart) {
    bands.push({ label: adBreak.startTime ? 'On air' : 'Expected', style: 'viewers', fromMs: startMs, toMs: endMs });
  }
  return bands.filter(({ fromMs, toMs }) => toMs > fromMs);
}

export function BreakTraffic({ channel, of }: { channel: ChannelName; of: Break }) {
  const series = useAll<Point>(`${breakPath(channel, of.adBreakId)}/report/series`, 'points', usePollMs(of));
  const bands = buildBands(of, usePrefetch(channel, of).data);
  return (
    <Loaded query={series}>
      {(points) =>
        points.length + bands.length > 0 ? (
          <TrafficChart points={points} bands={bands} />
        ) : (
          <Empty title="No requests yet" />
        )
      }
    </Loaded>
  );
}
