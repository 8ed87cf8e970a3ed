import { useNow } from '../api/clock';
import { useNearBreaks } from '../api/queries';
import type { Break, ChannelName } from '../api/types';
import { channelHref } from '../navigation/address';
import { Badge } from '../ui/badge';
import { clockTime, dayAndTime, NONE, seconds, stopwatch } from '../ui/format';
import { Figure } from '../ui/layout';
import { nextBreak, phaseOf, PHASES, spanOf } from './phase';

export function PhaseBadge({ of }: { of: Break }) {
  return <Badge {...PHASES[phaseOf(of, useNow())]} title={`State: ${of.state}`} />;
}

function describeCountdown(adBreak: Break, nowMs: number): { label: string; value: string; tone?: string } {
  const { startMs, endMs, hasStart } = spanOf(adBreak);
  const phase = phaseOf(adBreak, nowMs);
  if (phase === 'onAir') return { label: 'Break ends in', value: stopwatch(endMs - nowMs), tone: 'air' };
  if (phase === 'aired') return { label: 'Aired at', value: clockTime(startMs) };
  if (phase === 'played') return { label: 'Played by viewers', value: 'No cue' };
  if (phase === 'expired' || phase === 'cancelled') return { label: 'Did not air', value: NONE };
  if (!hasStart) return { label: 'Next break', value: 'On cue' };
  if (startMs < nowMs) return { label: 'Cue is late by', value: stopwatch(nowMs - startMs), tone: 'warn' };
  return { label: 'Break starts in', value: stopwatch(startMs - nowMs) };
}

export function Countdown({ to, channel }: { to: Break; channel?: ChannelName }) {
  const { label, value, tone } = describeCountdown(to, useNow());
  const { startMs, endMs, hasStart } = spanOf(to);
  const length = seconds(Math.max(endMs - startMs, 0));
  return (
    <Figure label={label} value={<span className={tone && `toned ${tone}`}>{value}</span>}>
      {channel ? (
        <span className="row tight">
          <PhaseBadge of={to} />
          <a className="name" href={channelHref(channel, 'breaks', to.adBreakId)}>
            {to.adBreakId}
          </a>
          <span className="nowrap">{length}</span>
        </span>
      ) : (
        `${length}${hasStart ? `, until ${dayAndTime(endMs)}` : ''}`
      )}
    </Figure>
  );
}

export function NextBreak({ channel }: { channel: ChannelName }) {
  const { data, error } = useNearBreaks(channel);
  const next = nextBreak(data ?? [], useNow());
  if (next) return <Countdown to={next} channel={channel} />;
  return (
    <Figure label="Next break" value={NONE}>
      {error?.message ?? (data && 'None is announced')}
    </Figure>
  );
}
