import { type KeyboardEvent, type PointerEvent, useState } from 'react';
import { useNow } from '../api/clock';
import type { Point } from '../api/types';
import { clockTime, compact, count } from '../ui/format';
import { countTicks, linear, timeTicks, useWidth } from '../ui/scales';
import { type Column, findPeak, SERIES, type SeriesKey, type Traffic, toTrafficColumns } from './traffic';

const HEIGHT = 316;
const PLOT = { left: 44, right: 8, top: 30, bottom: HEIGHT - 26 };
const PEAK_LABEL_WIDTH = 170;
const KEY_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

export interface Band {
  label: string;
  style: string;
  fromMs: number;
  toMs: number;
}

interface Plot extends Traffic {
  x: (timeMs: number) => number;
  y: (value: number) => number;
}

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

function buildStepPath({ columns, columnMs, fromMs, x, y }: Plot, key: SeriesKey, untilMs: number): string {
  const past = columns.filter((column) => column.startMs <= untilMs || column[key] > 0);
  const treads = past.map((column) => `V${y(column[key]).toFixed(1)}H${x(column.startMs + columnMs).toFixed(1)}`);
  return `M${x(fromMs)} ${y(0)}${treads.join('')}V${y(0)}`;
}

function Axes({ plot: { fromMs, toMs, x, y }, ticks }: { plot: Plot; ticks: number[] }) {
  const times = timeTicks(fromMs, toMs, (x(toMs) - x(fromMs)) / 90).filter((each) => x(each) < x(toMs) - 20);
  return (
    <g className="axes">
      {ticks.map((tick) => (
        <g key={tick} transform={`translate(0 ${y(tick)})`}>
          <line x1={PLOT.left} x2={x(toMs)} className={tick ? 'grid' : undefined} />
          <text x={PLOT.left - 8} dy="0.32em" textAnchor="end">
            {compact(tick)}
          </text>
        </g>
      ))}
      {times.map((timeMs) => (
        <g key={timeMs} transform={`translate(${x(timeMs)} ${PLOT.bottom})`}>
          <line y2={5} />
          <text y={19} textAnchor="middle">
            {clockTime(timeMs)}
          </text>
        </g>
      ))}
    </g>
  );
}

function BandArea({ plot: { x }, band }: { plot: Plot; band: Band }) {
  const width = x(band.toMs) - x(band.fromMs);
  return (
    <g className={`band ${band.style}`} transform={`translate(${x(band.fromMs)} 0)`}>
      <rect y={PLOT.top - 10} width={width} height={PLOT.bottom - PLOT.top + 10} />
      <line y1={PLOT.top - 10} y2={PLOT.top - 10} x2={width} />
      {width > 56 && <text y={12}>{band.label}</text>}
    </g>
  );
}

function Now({ x }: { x: number }) {
  return (
    <g transform={`translate(${x} 0)`}>
      <line className="now" y1={PLOT.top - 10} y2={PLOT.bottom} />
      <text className="now-label" x={-5} y={PLOT.top + 14} textAnchor="end">
        Now
      </text>
    </g>
  );
}

/** Labels the two peaks, one on each side, so that the labels cannot collide. */
function Peaks({ plot: { columns, toMs, x, y } }: { plot: Plot }) {
  const [viewers, upstream] = [findPeak(columns, 'viewerRequests'), findPeak(columns, 'upstreamRequests')];
  const viewersX = Math.min(x(viewers.startMs), x(toMs) - PEAK_LABEL_WIDTH);
  const rushX = x(viewers.viewerRequests > 0 ? viewers.startMs : toMs);
  const upstreamX = Math.min(x(upstream.startMs), rushX - PEAK_LABEL_WIDTH);
  return (
    <>
      {viewers.viewerRequests > 0 && (
        <text className="peak viewers" x={viewersX} y={y(viewers.viewerRequests) - 8}>
          Viewers peak at {count(viewers.viewerRequests)}/s
        </text>
      )}
      {upstream.upstreamRequests > 0 && upstreamX > PLOT.left && (
        <text className="peak upstream" x={upstreamX} y={y(upstream.upstreamRequests) - 8}>
          Upstream peaks at {count(upstream.upstreamRequests)}/s
        </text>
      )}
    </>
  );
}

function Tooltip({ column, left, flipped }: { column: Column; left: number; flipped: boolean }) {
  return (
    <div className={flipped ? 'readout flipped' : 'readout'} style={{ left }} role="status">
      <strong>{clockTime(column.startMs)}</strong>
      {SERIES.map(({ key, label, style }) => (
        <p key={key}>
          <i className={`swatch ${style}`} /> {label} <b>{count(column[key])}</b>
        </p>
      ))}
    </div>
  );
}

export function TrafficLegend() {
  return (
    <ul className="legend">
      {SERIES.map(({ label, style }) => (
        <li key={style}>
          <i className={`swatch ${style}`} /> {label}
        </li>
      ))}
    </ul>
  );
}

/** Charts requests per second: those that Breakwater makes before a break, and those that viewers make at its start. */
export function TrafficChart({ points, bands }: { points: Point[]; bands: Band[] }) {
  const [frame, width] = useWidth();
  const [chosen, setChosen] = useState<number>();
  const nowMs = useNow();
  const traffic = toTrafficColumns(
    points,
    bands.flatMap(({ fromMs, toMs }) => [fromMs, toMs]),
  );
  const { columns, columnMs, fromMs, toMs } = traffic;
  const peaks = SERIES.map(({ key }) => findPeak(columns, key)[key]);
  const ticks = countTicks(Math.max(...peaks) * 1.1);
  const x = linear([fromMs, toMs], [PLOT.left, width - PLOT.right]);
  const plot = { ...traffic, x, y: linear([0, ticks.at(-1) ?? 1], [PLOT.bottom, PLOT.top]) };

  const choose = (index: number) => setChosen(clamp(Math.floor(index), 0, columns.length - 1));
  const point = ({ clientX, currentTarget }: PointerEvent) =>
    choose((clientX - currentTarget.getBoundingClientRect().left - PLOT.left) / (x(fromMs + columnMs) - x(fromMs)));
  const step = (event: KeyboardEvent) => {
    const by = KEY_STEPS[event.key];
    if (!by) return;
    event.preventDefault();
    choose((chosen ?? 0) + by);
  };
  const column = chosen === undefined ? undefined : columns[chosen];
  const cursorX = column ? x(column.startMs + columnMs / 2) : 0;
  const summary = SERIES.map(({ label }, index) => `${label} peak at ${peaks[index]} a second.`).join(' ');

  return (
    <div className="chart" ref={frame}>
      <svg
        height={HEIGHT}
        role="img"
        aria-label={`${summary} The arrow keys read each second.`}
        tabIndex={0}
        onPointerMove={point}
        onPointerLeave={() => setChosen(undefined)}
        onBlur={() => setChosen(undefined)}
        onKeyDown={step}
      >
        {width > 0 && (
          <>
            {bands.map((band) => (
              <BandArea key={band.label} plot={plot} band={band} />
            ))}
            <Axes plot={plot} ticks={ticks} />
            {SERIES.toReversed().map(({ key, style }) => (
              <path key={key} className={`series ${style}`} d={buildStepPath(plot, key, nowMs)} />
            ))}
            <path className="series upstream outline" d={buildStepPath(plot, 'upstreamRequests', nowMs)} />
            {nowMs > fromMs && nowMs + 1000 < toMs && <Now x={x(nowMs + 1000)} />}
            <Peaks plot={plot} />
            {column && <line className="cursor" x1={cursorX} x2={cursorX} y1={PLOT.top - 10} y2={PLOT.bottom} />}
          </>
        )}
      </svg>
      {column && <Tooltip column={column} left={cursorX} flipped={cursorX > width / 2} />}
    </div>
  );
}
