import type { Evidence } from './evidence';
import { busiestSecond, percentile } from './rules';
import type { Verdict } from './trial';

export interface Result {
  name: string;
  /** Absent if the scenario could not be played to its end. */
  verdict?: Verdict;
}

const COLUMNS: Record<string, (evidence: Evidence) => number> = {
  'Notices and cues': ({ seen }) => Object.values(seen.acknowledged).reduce((sum, { size }) => sum + size, 0),
  Beacons: ({ seen }) => seen.beacons.acknowledged.size,
  Viewers: ({ seen }) => seen.pods.size,
  'Short pods': ({ seen }) => seen.shortPods,
  'With no bid': ({ seen }) => seen.pods.size - seen.bids.shown.size,
  'Pod requests': ({ seen }) => seen.asks.length,
  Degraded: ({ seen }) => seen.asks.filter(({ outcome }) => outcome === 'degraded').length,
  Failed: ({ seen }) => seen.asks.filter(({ outcome }) => outcome === 'failed').length,
  'Repeated burl': ({ seen }) => seen.bids.billed.length - new Set(seen.bids.billed).size,
};

/** The figures that only some scenarios have. */
export function remarksOn({ seen, terms }: Evidence): string[] {
  const remarks = seen.outages.flatMap(({ of, fromMs, toMs }) => {
    const asks = seen.asks.filter(({ stored, startMs }) => stored && startMs >= fromMs && startMs < toMs);
    const served = asks.filter(({ outcome }) => outcome === 'pod').length;
    const times = asks.map(({ tookMs }) => tookMs);
    return asks.length > 0 ? `without ${of}: ${served} of ${asks.length} stored pods served, ${spreadOf(times)}` : [];
  });
  if (seen.streams.length > 0) remarks.push(`${seen.streams.length} viewers reloaded stitched playlists`);
  if (terms.maxQps) remarks.push(`busiest second: ${busiestSecond(seen.adServerCallsMs)}, capped at ${terms.maxQps}`);
  if (seen.flood) {
    const { bearablePerSecond, offeredPerSecond, servedPerSecond, refusalsMs } = seen.flood;
    remarks.push(
      `newcomers a second: ${bearablePerSecond} bearable, ${offeredPerSecond} offered, ${servedPerSecond} served`,
      `${refusalsMs.length} refusals, ${spreadOf(refusalsMs)}`,
    );
  }
  return remarks;
}

function spreadOf(timesMs: number[]): string {
  return `median ${percentile(timesMs, 0.5)} ms, p99 ${percentile(timesMs, 0.99)} ms`;
}

/** In Markdown. */
export function tableOf(results: Result[]): string {
  const head = ['Scenario', 'Result', ...Object.keys(COLUMNS)];
  const rows = results.map(({ name, verdict }) => [
    name,
    verdict?.passed ? 'passed' : 'FAILED',
    ...Object.values(COLUMNS).map((figure) => (verdict ? String(figure(verdict.evidence)) : '')),
  ]);
  const widths = head.map((_, at) => Math.max(...[head, ...rows].map((row) => row[at]?.length ?? 0)));
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`)
    .join('\n');
}
