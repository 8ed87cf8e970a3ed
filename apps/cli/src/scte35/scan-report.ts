import type { Break, Fault, Findings, HlsBreak, Marker } from '#formats/markers';
import { oneLine, printable } from '../terminal';

type FoundBreak = Break & Pick<HlsBreak, 'startSequence' | 'endSequence'>;

export interface ScanReport extends Findings<Marker & { key?: string }> {
  format: 'hls' | 'dash' | 'mpegts' | 'mp4' | 'esam';
  breaks: FoundBreak[];
}

const FORMAT_NAMES = {
  hls: 'HLS playlist',
  dash: 'DASH MPD',
  mpegts: 'Transport stream',
  mp4: 'MP4 segment',
  esam: 'ESAM event',
};
const ENDINGS = { in: 'its cue-in', duration: 'its duration', nextBreak: 'the next break' };

const seconds = (ms: number | undefined): string | undefined => (ms === undefined ? undefined : `${ms / 1000} s`);
const count = (items: unknown[], noun: string): string => `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;

/** Formats a time. Returns undefined for one beyond any calendar, which a damaged source can give. */
const date = (ms = NaN): string | undefined => new Date(ms).toJSON() ?? undefined;

/** Joins each label to its value, and leaves out those that have none. */
function joinLabelled(...pairs: [label: string, value: string | number | undefined][]): string {
  return pairs.flatMap(([label, value]) => (value === undefined ? [] : `${label} ${value}`.trim())).join(', ');
}

function breakLines(found: FoundBreak, index: number): string[] {
  const { id, out, endedBy } = found;
  const joined = out.joinedMidBreak ? 'joined mid-break' : undefined;
  const about = joinLabelled(['id', id && printable(id)], ['planned for', seconds(found.durationMs)], ['', joined]);
  const start = joinLabelled(
    ['at', seconds(found.startOffsetMs)],
    ['segment', found.startSequence],
    ['', date(found.startMs)],
  );
  const end = joinLabelled(
    ['at', seconds(found.endOffsetMs)],
    ['before segment', found.endSequence],
    ['', date(found.endMs)],
    ['by', endedBy && ENDINGS[endedBy]],
  );
  return [
    `Break ${index + 1}${about && `: ${about}`}`,
    `  starts ${start}`,
    end ? `  ends ${end}` : '  has no end yet',
  ];
}

function markerLine({ kind, id, offsetMs, startMs, durationMs, scte35 }: Marker): string {
  const about = joinLabelled(
    ['id', id && printable(id)],
    ['at', seconds(offsetMs)],
    ['', date(startMs)],
    ['for', seconds(durationMs)],
    ['', scte35],
  );
  return `  ${kind.padEnd(7)}${about}`;
}

const faultLine = ({ where, message, code }: Fault): string => oneLine(`  ${where}: ${message} (${code})`);

export function reportAsText({ format, breaks, markers, faults }: ScanReport): string {
  const summary = `${FORMAT_NAMES[format]}: ${count(breaks, 'break')}, ${count(markers, 'marker')}, ${count(faults, 'fault')}`;
  const sections = [
    [summary],
    ...breaks.map(breakLines),
    markers.length ? ['Markers', ...markers.map(markerLine)] : [],
    faults.length ? ['Faults', ...faults.map(faultLine)] : [],
  ];
  return sections.flatMap((lines) => lines.join('\n') || []).join('\n\n');
}

export function reportAsJson({ format, breaks, markers, faults }: ScanReport): string {
  return JSON.stringify({
    format,
    breaks: breaks.map(({ out, in: _in, ...found }) => {
      const { scte35, attributes, joinedMidBreak } = out;
      return { ...found, scte35, attributes, joinedMidBreak };
    }),
    markers: markers.map(({ key, ...marker }) => marker),
    faults,
  });
}
