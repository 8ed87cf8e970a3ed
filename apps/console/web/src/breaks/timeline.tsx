import { useNow } from '../api/clock';
import type { Break, ChannelName } from '../api/types';
import { channelHref } from '../navigation/address';
import { Status } from '../ui/badge';
import { clockTime } from '../ui/format';
import { Icon } from '../ui/icon';
import { linear, timeTicks, useWidth } from '../ui/scales';
import { phaseOf, PHASES, spanOf } from './phase';

const [TOP, LANE, AXIS] = [22, 32, 26];
const MAX_LANES = 4;
const NARROWEST = 4;
const ICON = 16;
const LEGEND = ['scheduled', 'deciding', 'cued', 'onAir', 'aired', 'expired'] as const;

/** Puts each break in the first lane that is free, so that breaks which overlap can all be seen. */
function inLanes(breaks: Break[], x: (timeMs: number) => number, width: number) {
  const laneEnds: number[] = [];
  return breaks
    .map((adBreak) => ({ adBreak, ...spanOf(adBreak) }))
    .filter(({ startMs, endMs }) => x(endMs) > 0 && x(startMs) < width)
    .sort((a, b) => a.startMs - b.startMs)
    .map(({ adBreak, startMs, endMs }) => {
      const left = Math.max(x(startMs), 0);
      const right = Math.max(x(endMs), left + NARROWEST);
      // The icon is drawn beside a block that is too narrow to hold it.
      const holdsIcon = right - left >= ICON + 4;
      const iconLeft = holdsIcon ? (left + right - ICON) / 2 : right + 2;
      const free = laneEnds.findIndex((end) => end <= left);
      const lane = free < 0 ? Math.min(laneEnds.length, MAX_LANES - 1) : free;
      laneEnds[lane] = Math.max(right, iconLeft + ICON);
      return { adBreak, left, size: right - left, lane, iconLeft };
    });
}

export function Timeline({ channel, breaks, spanMs }: { channel: ChannelName; breaks: Break[]; spanMs: number }) {
  const [frame, width] = useWidth();
  const nowMs = useNow();
  const [fromMs, toMs] = [nowMs - spanMs * 0.6, nowMs + spanMs * 0.4];
  const x = linear([fromMs, toMs], [0, width]);
  const blocks = inLanes(breaks, x, width);
  const bottom = TOP + 10 + LANE * (1 + Math.max(0, ...blocks.map(({ lane }) => lane)));
  const times = timeTicks(fromMs, toMs, width / 80).filter((each) => x(each) > 18 && x(each) < width - 18);

  return (
    <div className="chart" ref={frame}>
      <svg height={bottom + AXIS} role="group" aria-label="Breaks over time">
        <rect className="past" y={TOP} width={x(nowMs)} height={bottom - TOP} />
        <g className="axes">
          <line x2={width} y1={bottom} y2={bottom} />
          {times.map((timeMs) => (
            <g key={timeMs} transform={`translate(${x(timeMs)} 0)`}>
              <line className="grid" y1={TOP} y2={bottom + 5} />
              <text y={bottom + 19} textAnchor="middle">
                {clockTime(timeMs).slice(0, 5)}
              </text>
            </g>
          ))}
        </g>
        {blocks.map(({ adBreak, left, size, lane, iconLeft }) => {
          const { tone, icon, label } = PHASES[phaseOf(adBreak, nowMs)];
          const top = TOP + 7 + lane * LANE;
          return (
            <a
              key={adBreak.adBreakId}
              href={channelHref(channel, 'breaks', adBreak.adBreakId)}
              className={`block ${tone}`}
            >
              <title>{`${adBreak.adBreakId}: ${label}`}</title>
              <rect x={left} y={top} width={size} height={LANE - 4} rx={4} />
              <foreignObject x={iconLeft} y={top + 6} width={ICON} height={ICON}>
                <Icon name={icon} />
              </foreignObject>
            </a>
          );
        })}
        <line className="now" x1={x(nowMs)} x2={x(nowMs)} y1={TOP - 5} y2={bottom} />
        <text className="now-label" x={x(nowMs)} y={11} textAnchor="middle">
          Now
        </text>
      </svg>
      <ul className="legend">
        {LEGEND.map((phase) => (
          <li key={phase}>
            <Status {...PHASES[phase]} />
          </li>
        ))}
      </ul>
    </div>
  );
}
