import { readFilledMs } from '../audience/pod-reader';
import type { Answer } from '../http/connection';
import { onSchedule } from '../schedule';

/** Breakwater's default for how far a pod may fall short and still be full. */
const TOLERANCE_MS = 500;
const SLICES = 20;
const CURVE_PERCENTILES = [0, 25, 50, 65, 75, 85, 90, 94, 96, 98, 99, 99.4, 99.6, 99.8, 99.9];

export interface RushPlan {
  viewers: number;
  rushMs: number;
  breakMs: number;
  patienceMs: number;
  signal?: AbortSignal;
  /** Returns how much of the break a viewer's demand could fill. The default is all of it. */
  allowedMs?: (viewer: number) => number;
  /** Returns how much of the break a pod fills. By default, every ad counts. */
  filledMs?: (vast: string) => number;
}

export interface RushResult {
  viewers: number;
  /** A pod is full when it is as full as the viewer's demand allowed. */
  pods: { full: number; partial: number; empty: number; late: number; failed: number };
  /** The share of viewers, from 0 to 1, who got a full pod in time. */
  fullShare: number;
  /** How many of the late pods were full when they came. */
  lateButFull: number;
  /** How many of the full pods did not fill the break, because demand had no more ads. */
  fullButShort: number;
  /** The failed requests, by HTTP status or by the reason that there was no answer. */
  failures: Record<string, number>;
  /** Latency is measured from when each request was due, so that a slow server or generator cannot hide a wait. */
  latencyMs: { p50: number; p90: number; p99: number; max: number };
  latencyCurve: { percentile: number; ms: number }[];
  /** How late the generator sent requests, at the 99th percentile. It is a part of the latency. */
  generatorLagMs: number;
  /** For each twentieth of the rush, the viewers who were due to ask in it and those of them who got a full pod. */
  slices: { asked: number; full: number }[];
}

function percentileOf(sorted: Float64Array, percentile: number): number {
  const rank = Math.max(1, Math.ceil((sorted.length * percentile) / 100));
  return Math.round((sorted[rank - 1] ?? 0) * 100) / 100;
}

/** Classifies a pod by how full it is, whether or not it came in time. */
function classifyFullness(filledMs: number, allowedMs: number): 'full' | 'partial' | 'empty' {
  if (filledMs >= allowedMs - TOLERANCE_MS) return 'full';
  return filledMs === 0 ? 'empty' : 'partial';
}

/** Has every viewer ask for a pod, on an even schedule that slow answers cannot delay, and measures the answers. */
export async function playRush(plan: RushPlan, fetchPod: (viewer: number) => Promise<Answer>): Promise<RushResult> {
  const { viewers, rushMs, breakMs, patienceMs, signal } = plan;
  const { allowedMs = () => breakMs, filledMs: measure = readFilledMs } = plan;
  const [latencies, lags] = [new Float64Array(viewers), new Float64Array(viewers)];
  const pods = { full: 0, partial: 0, empty: 0, late: 0, failed: 0 };
  let [lateButFull, fullButShort] = [0, 0];
  const failures: Record<string, number> = {};
  const slices = Array.from({ length: SLICES }, () => ({ asked: 0, full: 0 }));

  await onSchedule({ count: viewers, spanMs: rushMs, signal }, async (viewer, dueMs) => {
    lags[viewer] = performance.now() - dueMs;
    const answer = await fetchPod(viewer);
    const waitMs = (latencies[viewer] = performance.now() - dueMs);
    const filledMs = measure(answer.body);
    const fullness = classifyFullness(filledMs, allowedMs(viewer));
    const kind = answer.status !== 200 ? 'failed' : waitMs > patienceMs ? 'late' : fullness;
    pods[kind]++;
    if (kind === 'late' && fullness === 'full') lateButFull++;
    if (kind === 'full' && filledMs < breakMs - TOLERANCE_MS) fullButShort++;
    if (kind === 'failed') {
      const cause = answer.status === 0 ? answer.body : `HTTP ${answer.status}`;
      failures[cause] = (failures[cause] ?? 0) + 1;
    }
    const slice = slices[Math.floor((viewer * SLICES) / viewers)];
    if (slice) slice.asked++;
    if (slice && kind === 'full') slice.full++;
  });

  latencies.sort();
  const at = (percentile: number): number => percentileOf(latencies, percentile);
  return {
    viewers,
    pods,
    fullShare: pods.full / Math.max(1, viewers),
    lateButFull,
    fullButShort,
    failures,
    latencyMs: { p50: at(50), p90: at(90), p99: at(99), max: at(100) },
    latencyCurve: CURVE_PERCENTILES.map((percentile) => ({ percentile, ms: at(percentile) })),
    generatorLagMs: percentileOf(lags.sort(), 99),
    slices,
  };
}
