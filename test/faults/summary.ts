import type { Evidence } from './evidence';
import { busiestSecond, percentile } from './rules';
import type { Verdict } from './scenario-run';

export interface Result {
  name: string;
  /** The verdict is absent if the scenario could not be played to its end. */
  verdict?: Verdict;
}

const COLUMNS: Record<string, (evidence: Evidence) => number> = {
  'Announcements and cues': ({ observed }) =>
    Object.values(observed.acknowledged).reduce((sum, { size }) => sum + size, 0),
  Beacons: ({ observed }) => observed.beacons.acknowledged.size,
  Viewers: ({ observed }) => observed.pods.size,
  'Short pods': ({ observed }) => observed.shortPods,
  'With no bid': ({ observed }) => observed.pods.size - observed.bids.shown.size,
  'Pod requests': ({ observed }) => observed.podRequests.length,
  Degraded: ({ observed }) => observed.podRequests.filter(({ outcome }) => outcome === 'degraded').length,
  Failed: ({ observed }) => observed.podRequests.filter(({ outcome }) => outcome === 'failed').length,
  'Repeated burl': ({ observed }) => observed.bids.billed.length - new Set(observed.bids.billed).size,
};

/** Returns a line for each figure that only some scenarios have. */
export function buildRemarks({ observed, terms }: Evidence): string[] {
  const remarks = observed.outages.flatMap(({ of, fromMs, toMs }) => {
    const podRequests = observed.podRequests.filter(
      ({ stored, startMs }) => stored && startMs >= fromMs && startMs < toMs,
    );
    const served = podRequests.filter(({ outcome }) => outcome === 'pod').length;
    const times = podRequests.map(({ tookMs }) => tookMs);
    return podRequests.length > 0
      ? `without ${of}: ${served} of ${podRequests.length} stored pods served, ${formatSpread(times)}`
      : [];
  });
  if (observed.streams.length > 0) remarks.push(`${observed.streams.length} viewers reloaded stitched playlists`);
  if (terms.maxQps)
    remarks.push(`busiest second: ${busiestSecond(observed.adServerCallsMs)}, capped at ${terms.maxQps}`);
  if (observed.flood) {
    const { bearablePerSecond, offeredPerSecond, servedPerSecond, refusalsMs } = observed.flood;
    remarks.push(
      `newcomers a second: ${bearablePerSecond} bearable, ${offeredPerSecond} offered, ${servedPerSecond} served`,
      `${refusalsMs.length} refusals, ${formatSpread(refusalsMs)}`,
    );
  }
  return remarks;
}

function formatSpread(timesMs: number[]): string {
  return `median ${percentile(timesMs, 0.5)} ms, p99 ${percentile(timesMs, 0.99)} ms`;
}

/** Formats the results as a Markdown table. */
export function formatTable(results: Result[]): string {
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
