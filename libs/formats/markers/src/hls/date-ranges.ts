import { parseAttributeList } from '#formats/hls';
import { quote } from '../faults';
import { shifted } from '../marker';
import { dateAsMs, readValue, secondsAsMs } from '../values';
import { isAnnouncement } from './client-attributes';
import type { PlacedTag } from './tagged-playlist';

/** All the EXT-X-DATERANGE tags with one ID, merged as RFC 8216 §4.3.2.7 describes. */
export interface DateRange {
  id: string;
  attributes: Record<string, string>;
  firstTag: PlacedTag;
  /** The tag that brought SCTE35-IN. */
  inTag?: PlacedTag;
  startMs?: number;
  /** The real end, as against the planned one. */
  endMs?: number;
  durationMs?: number;
  plannedMs?: number;
  /** Whether an announcement with this ID came before. */
  announced: boolean;
}

function merge(range: DateRange, tag: PlacedTag, attributes: Record<string, string>, startMs?: number): void {
  const { report } = tag;
  for (const [name, value] of Object.entries(attributes)) {
    const first = (range.attributes[name] ??= value);
    if (first !== value && name !== 'START-DATE' && Number(first) !== Number(value)) {
      report('CONFLICTING_VALUE', `date range ${quote(range.id)} changes its ${quote(name)}; the first value stands`);
    }
  }
  range.startMs ??= startMs;
  range.plannedMs ??= readValue('PLANNED-DURATION', attributes['PLANNED-DURATION'], secondsAsMs, report);
  range.durationMs ??= readValue('DURATION', attributes.DURATION, secondsAsMs, report) || undefined;
  range.endMs ??= readValue('END-DATE', attributes['END-DATE'], dateAsMs, report);
  if (attributes['SCTE35-IN'] === undefined) return;
  range.inTag ??= tag;
  // Against the RFC, some packagers date the closing tag at the end of the break.
  if (startMs !== undefined && startMs > range.startMs!) range.endMs ??= startMs;
}

/** Ends each range that has END-ON-NEXT=YES where the next range of its CLASS starts. */
function endOnNext(ranges: DateRange[]): void {
  const waiting = new Map<string, DateRange>();
  const dated = ranges.filter(({ startMs, attributes }) => startMs !== undefined && !isAnnouncement(attributes));
  for (const range of dated.sort((a, b) => a.startMs! - b.startMs!)) {
    const { CLASS: className = '', 'END-ON-NEXT': endsOnNext } = range.attributes;
    const previous = waiting.get(className);
    if (previous?.startMs === range.startMs) continue;
    if (previous) previous.endMs ??= range.startMs;
    waiting.delete(className);
    if (endsOnNext?.toUpperCase() !== 'YES') continue;
    if (className) waiting.set(className, range);
    else range.firstTag.report('MISSING_VALUE', `date range ${quote(range.id)} has END-ON-NEXT but no CLASS`);
  }
}

function settleEnd(range: DateRange): void {
  range.endMs ??= shifted(range.startMs, range.durationMs);
  if (range.startMs === undefined || range.endMs === undefined || range.endMs >= range.startMs) return;
  range.firstTag.report('BAD_VALUE', `date range ${quote(range.id)} has an END-DATE before its START-DATE`);
  range.endMs = shifted(range.startMs, range.durationMs);
}

export function readDateRanges(tags: PlacedTag[]): DateRange[] {
  const ranges: DateRange[] = [];
  // An announcement shares its ID with the break that it announces, but is not a part of it.
  const [announcements, latest] = [new Map<string, DateRange>(), new Map<string, DateRange>()];
  for (const tag of tags.filter(({ name }) => name === 'EXT-X-DATERANGE')) {
    const attributes = parseAttributeList(tag.value);
    const startMs = readValue('START-DATE', attributes['START-DATE'], dateAsMs, tag.report);
    const id = attributes.ID;
    if (!id) {
      tag.report('MISSING_VALUE', '#EXT-X-DATERANGE has no ID');
      continue;
    }
    const known = isAnnouncement(attributes) ? announcements : latest;
    let range = known.get(id);
    // Encoders reuse event ids, so a cue-out at another date is another break.
    const reused = 'SCTE35-OUT' in attributes && startMs !== undefined && startMs !== range?.startMs;
    if (!range || reused) {
      range = { id, attributes: {}, firstTag: tag, announced: announcements.has(id) };
      known.set(id, range);
      ranges.push(range);
    }
    merge(range, tag, attributes, startMs);
  }
  ranges.forEach(settleEnd);
  endOnNext(ranges);
  return ranges;
}
