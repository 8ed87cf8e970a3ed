import { AD_EVENTS } from '#domain/beacons';
import { unfilledReasonSchema } from '#domain/events';
import type { Label } from './report-query';
import type { ReportRow } from './reports.schemas';

type Cell = string | number | undefined;
type CsvColumn = [heading: string, read: (row: ReportRow) => Cell];

const field = (name: keyof ReportRow): CsvColumn => [name, (row) => row[name] as Cell];

/**
 * Writes a breakdown as `name=count` pairs in one cell. Its names are not known beforehand, and columns must not vary.
 */
const writePairs = (counts: Record<string, number>): string =>
  Object.entries(counts)
    .map(([name, count]) => `${name}=${count}`)
    .join(' ');

const AUDIENCE_COLUMNS: CsvColumn[] = [
  field('viewers'),
  ['prefetched', ({ decisions }) => decisions?.prefetched],
  ['justInTime', ({ decisions }) => decisions?.justInTime],
  ...(['prefetchedShare', 'fullPods', 'fillRate'] as const).map(field),
  ...(['requestedSeconds', 'filledSeconds', 'unfilledSeconds'] as const).map(field),
  ...unfilledReasonSchema.options.map((reason): CsvColumn => [
    `unfilledSeconds.${reason}`,
    (row) => row.unfilledSecondsByReason?.[reason] ?? 0,
  ]),
];

const AD_COLUMNS: CsvColumn[] = [
  ...(['adsDecided', 'revenueMicros', 'ecpm'] as const).map(field),
  ...[...AD_EVENTS, 'breakStart', 'breakEnd', 'rendered'].map((event): CsvColumn => [
    event,
    ({ events }) => events[event] ?? 0,
  ]),
  ['errorsByCode', ({ errors }) => writePairs(errors)],
  field('skippedAds'),
  field('heldEvents'),
  ['demand.requests', ({ demand }) => demand.requests],
  ['demand.meanLatencyMs', ({ demand }) => demand.meanLatencyMs],
  ['demand.outcomes', ({ demand }) => writePairs(demand.outcomes)],
  ['trackers.delivered', ({ trackers }) => trackers.delivered],
  ['trackers.pending', ({ trackers }) => trackers.pending],
  ['trackers.failed', ({ trackers }) => trackers.failed],
  ['trackers.failures', ({ trackers }) => writePairs(trackers.failures)],
  field('costMicros'),
];

// A program may read columns by their position, so columns that were added later come after all of those above.
const LATER_AD_COLUMNS: CsvColumn[] = [field('adsGiven'), field('lateImpressions')];

const LATER_AUDIENCE_COLUMNS: CsvColumn[] = [
  ['unfilledSecondsByReason', (row) => writePairs(row.unfilledSecondsByReason ?? {})],
  ...(['fullPods', 'fillRate'] as const).map((name): CsvColumn => [
    `decided.${name}`,
    ({ decided }) => decided?.[name],
  ]),
  ...(['viewers', 'fullPods', 'fillRate', 'adSeconds', 'slateSeconds', 'contentSeconds'] as const).map(
    (name): CsvColumn => [`given.${name}`, ({ given }) => given?.[name]],
  ),
  ['given.leftOut', ({ given }) => writePairs(given?.leftOut ?? {})],
  ['seen.adSeconds', ({ seen }) => seen?.adSeconds],
];

/**
 * Matches where a spreadsheet could see a formula begin: at the start of a cell, and after any character at which it
 * may split cells. Some locales split at semicolons, and then ignore our quotes.
 */
const FORMULA_START = /^(?=[\s"]*[=+\-@＝＋－＠])|[;\t\r\n](?=(?:[^\S\t\r\n]|")*[=+\-@＝＋－＠])/g;

/** Writes one cell, quoted if it needs to be, with a `'` before anything that could be run as a formula. */
function writeCell(cell: Cell = ''): string {
  if (typeof cell === 'number') return String(cell);
  const text = cell.replace(FORMULA_START, "$&'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Writes a report's rows as CSV (RFC 4180), with a heading row. The labels are the first columns. */
export function writeReportCsv(rows: ReportRow[], labels: Label[], withAudience: boolean): string {
  const columns = [
    ...labels.map(field),
    ...(withAudience ? AUDIENCE_COLUMNS : []),
    ...AD_COLUMNS,
    ...LATER_AD_COLUMNS,
    ...(withAudience ? LATER_AUDIENCE_COLUMNS : []),
  ];
  const lines = [columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, read]) => read(row)))];
  return lines.map((cells) => `${cells.map(writeCell).join()}\r\n`).join('');
}
