import type { RunResult } from '../rehearsal/rehearsal-run';
import { count, percent, time } from './format';
import type { RehearsalOutcome } from './outcome';

export interface NamedRun {
  name: string;
  run: RunResult;
}

type Row = [label: string, value: (run: RunResult) => string];

const ROWS: Row[] = [
  ['Viewers who asked', ({ viewers }) => count(viewers)],
  ['Full pods', ({ fullShare }) => percent(fullShare)],
  ['Of those, short for lack of demand', ({ fullButShort }) => count(fullButShort)],
  ['Part-filled pods', ({ pods }) => count(pods.partial)],
  ['Empty pods', ({ pods }) => count(pods.empty)],
  ['Pods that came too late', ({ pods }) => count(pods.late)],
  ['Failed requests', ({ pods }) => count(pods.failed)],
  ['Median wait', ({ latencyMs }) => time(latencyMs.p50)],
  ['99th percentile wait', ({ latencyMs }) => time(latencyMs.p99)],
  ['Decided ahead', ({ reported }) => count(reported.decisions.prefetched)],
  ['Decided just in time', ({ reported }) => count(reported.decisions.justInTime)],
  ['Ad server calls during the rush', ({ adServer }) => count(adServer.duringRush)],
  ['Ad server calls, busiest second', ({ adServer }) => count(adServer.busiestSecond)],
  ['Ad server calls refused or failed', ({ adServer }) => count(adServer.refused + adServer.failed)],
];

const BEACON_ROWS: Row[] = [
  ['Beacons sent', ({ beacons }) => count(beacons?.sent ?? 0)],
  ['Beacons acknowledged', ({ beacons }) => count(beacons?.acknowledged ?? 0)],
  ['Impressions acknowledged', ({ beacons }) => count(beacons?.impressionsAcknowledged ?? 0)],
  ['Impressions counted', ({ reported }) => count(reported.impressions)],
];

export function namedRuns({ withNotice, withoutNotice }: RehearsalOutcome): NamedRun[] {
  const runs = [{ name: 'With notice', run: withNotice }];
  return withoutNotice ? [...runs, { name: 'Without notice', run: withoutNotice }] : runs;
}

/** Builds the table of results: a heading row, then a row for each figure, with a column for each run. */
export function comparison(outcome: RehearsalOutcome): string[][] {
  const runs = namedRuns(outcome);
  const rows = outcome.plan.beacons ? [...ROWS, ...BEACON_ROWS] : ROWS;
  return [
    ['', ...runs.map(({ name }) => name)],
    ...rows.map(([label, value]) => [label, ...runs.map(({ run }) => value(run))]),
  ];
}

export const formatVerdict = ({ passed, faults, minFullShare }: RehearsalOutcome): string =>
  passed
    ? `Passed. With notice, at least ${percent(minFullShare)} got a full pod in time.`
    : `Failed. ${faults.join(' ')}`;

/** Renders the report that is printed in the terminal. */
export function renderTextReport(outcome: RehearsalOutcome): string {
  const table = comparison(outcome).map(([label = '', ...values]) =>
    [label.padEnd(34), ...values.map((value) => value.padStart(16))].join(''),
  );
  return [...table, '', formatVerdict(outcome), ...outcome.notes].join('\n');
}
