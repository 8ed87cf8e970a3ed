import type { RehearsalPlan } from '../rehearsal/plan';
import type { RunResult } from '../rehearsal/rehearsal-run';
import { type Axis, chart, roundAxis } from './chart';
import type { NamedRun } from './comparison';
import { count, time } from './format';

/** Returns the CSS class that colours a run, given its index in `namedRuns`. */
export const toneClass = (index: number): string => (index === 0 ? 'with' : 'without');

const fromCue = (second: number): string => (second === 0 ? 'cue' : `${second > 0 ? '+' : '−'}${Math.abs(second)} s`);
const highest = (runs: NamedRun[], values: (run: RunResult) => number[]): number =>
  Math.max(...runs.flatMap(({ run }) => values(run)));

/** Draws the ad server's calls in each second, with one chart for each run, on the same axes. */
export function adServerCharts(runs: NamedRun[], { noticeMs, rushMs, demand }: RehearsalPlan): string[] {
  const end = highest(runs, ({ adServer }) => [rushMs / 1000, ...adServer.seconds.map(({ second }) => second + 1)]);
  const lead = highest(runs, ({ adServer }) => [noticeMs / 1000, ...adServer.seconds.map(({ second }) => -second)]);
  const peak = highest(runs, ({ adServer }) => [demand.capacity, adServer.busiestSecond]);
  const [xAxis, yAxis] = [roundAxis(-lead, end, 8, fromCue), roundAxis(0, peak, 5, count)];
  return runs.map(({ name, run }, index) =>
    chart(`${name}: ad server calls each second`, xAxis, yAxis, [
      { kind: 'band', from: 0, to: rushMs / 1000, label: 'rush' },
      {
        kind: 'bars',
        tone: toneClass(index),
        points: run.adServer.seconds.map(({ second, calls }) => [second, calls]),
      },
      { kind: 'rule', y: demand.capacity, label: `capacity: ${count(demand.capacity)}` },
    ]),
  );
}

/** Draws the viewers who asked and those who got a full pod, with one chart for each run, on the same axes. */
export function podCharts(runs: NamedRun[], { rushMs }: RehearsalPlan): string[] {
  const peak = highest(runs, ({ slices }) => slices.map(({ asked }) => asked));
  const max = highest(runs, ({ slices }) => [slices.length]);
  const tick = (share: number) => ({ at: share * max, label: share === 0 ? 'cue' : `+${time(share * rushMs)}` });
  const [xAxis, yAxis] = [{ min: 0, max, ticks: [0, 0.25, 0.5, 0.75, 1].map(tick) }, roundAxis(0, peak, 5, count)];
  return runs.map(({ name, run }, index) =>
    chart(`${name}: viewers who asked through the rush, and full pods`, xAxis, yAxis, [
      { kind: 'bars', tone: 'missed', points: run.slices.map(({ asked }, at) => [at, asked]) },
      { kind: 'bars', tone: toneClass(index), points: run.slices.map(({ full }, at) => [at, full]) },
    ]),
  );
}

/**
 * Draws the wait for a pod by percentile. Both axes are logarithmic, since the runs differ by orders of magnitude and
 * the slowest percent matters most.
 */
export function latencyChart(runs: NamedRun[]): string {
  const nines = (percentile: number): number => -Math.log10(1 - percentile / 100);
  const decades = (ms: number): number => Math.log10(Math.max(0.1, ms));
  const xAxis: Axis = {
    min: 0,
    max: nines(99.9),
    ticks: [50, 90, 99, 99.9].map((percentile) => ({ at: nines(percentile), label: `${percentile}%` })),
  };
  const slowest = highest(runs, ({ latencyCurve }) => latencyCurve.map(({ ms }) => decades(ms)));
  const yAxis = roundAxis(-1, slowest, 7, (power) => time(10 ** power));
  const lines = runs.map(({ run }, index) => ({
    kind: 'line' as const,
    tone: toneClass(index),
    points: run.latencyCurve.map(({ percentile, ms }): [number, number] => [nines(percentile), decades(ms)]),
  }));
  return chart('The wait for a pod, by share of viewers', xAxis, yAxis, lines);
}
