import type { SignalOptions } from '#formats/scte35';
import { attribute, children, descendants, textOf, type XmlElement } from '#formats/xml';
import { readCue, reportingRefusal } from '../cue-markers';
import { addMarkers, FaultLog, type Findings, MarkerError, quote, type ReportFault } from '../faults';
import { type KeyedMarker, shifted } from '../marker';
import { type Break, breakEdges, pairBreaks } from '../pair-breaks';
import { RecentKeys } from '../recent-keys';
import { dateAsMs, isoDurationAsMs, wholeNumber } from '../values';
import { encodeXmlCue } from '../xml-cue';
import { attributeReader, readXmlRoot } from '../xml-document';
import { eventMarkers, isScte35Scheme } from './event-markers';

const MAX_EVENTS = 10_000;

interface DashScan extends Findings<KeyedMarker> {
  breaks: Break<KeyedMarker>[];
  /** How often the origin asks to be polled. */
  minimumUpdatePeriodMs?: number;
  /** Whether the MPD is static. */
  ended: boolean;
}

interface Period {
  element: XmlElement;
  name: string;
  startMs?: number;
}

/**
 * Returns the periods with their start times. A period with no start follows the one before it (ISO/IEC 23009-1
 * §5.3.2.1).
 */
function readPeriods(mpd: XmlElement, faults: FaultLog): Period[] {
  let nextStartMs: number | undefined = 0;
  return children(mpd, 'Period').map((element, index) => {
    const name = `period ${quote(attribute(element, 'id') ?? String(index + 1))}`;
    const read = attributeReader(faults.at(name));
    const startMs = attribute(element, 'start') ? read(element, 'start', isoDurationAsMs) : nextStartMs;
    nextStartMs = shifted(startMs, read(element, 'duration', isoDurationAsMs));
    return { element, name, startMs };
  });
}

function readEventCue(event: XmlElement): string | Uint8Array {
  const [binary] = descendants(event, 'Binary');
  const [section] = descendants(event, 'SpliceInfoSection');
  if (section && !binary) return encodeXmlCue(section);
  return textOf(binary ?? event) ?? attribute(event, 'messageData') ?? '';
}

/**
 * Reads an event's time. Returns undefined if any part of it is unknown or malformed, since a break at a guessed time
 * is worse than none.
 */
function readEventTime(event: XmlElement, { startMs }: Period, report: ReportFault) {
  let usable = true;
  const refuse: ReportFault = (code, message) => {
    usable = false;
    report(code, message);
  };
  const read = attributeReader(refuse);
  const timescale = read(event.parent, 'timescale', wholeNumber) ?? 1;
  const origin = read(event.parent, 'presentationTimeOffset', wholeNumber) ?? 0;
  const time = read(event, 'presentationTime', wholeNumber) ?? 0;
  if (timescale === 0) refuse('BAD_VALUE', 'timescale is 0');
  if (startMs === undefined)
    refuse('MISSING_VALUE', 'the period has no usable start, and none follows from the one before');
  if (!usable || startMs === undefined) return undefined;
  const duration = attributeReader(report)(event, 'duration', wholeNumber);
  return { offsetMs: startMs + ((time - origin) / timescale) * 1000, duration, timescale };
}

/** Finds the SCTE-35 events of an MPD. Offsets count from the start of the presentation. Throws only `MarkerError`. */
export function scanDash(input: string | Uint8Array, options: SignalOptions = {}): DashScan {
  const mpd = readXmlRoot(input, 'MPD');
  const faults = new FaultLog();
  const read = attributeReader(faults.at('MPD'));
  const availabilityStartMs = read(mpd, 'availabilityStartTime', dateAsMs);
  const minimumUpdatePeriodMs = read(mpd, 'minimumUpdatePeriod', isoDurationAsMs);
  const events = readPeriods(mpd, faults).flatMap((period) =>
    children(period.element, 'EventStream')
      .filter((stream) => isScte35Scheme(attribute(stream, 'schemeIdUri')))
      .flatMap((stream) => children(stream, 'Event').map((event, index) => ({ period, event, index }))),
  );
  if (events.length > MAX_EVENTS)
    throw new MarkerError('MARKERS_TOO_LARGE', `the MPD has more than ${MAX_EVENTS} events`);

  const markers: KeyedMarker[] = [];
  for (const { period, event, index } of events) {
    const report = faults.at(`${period.name}, event ${index + 1}`);
    const time = readEventTime(event, period, report);
    if (!time) continue;
    const cue = reportingRefusal(report, () => readCue(readEventCue(event), options));
    addMarkers(markers, eventMarkers(cue, { ...time, id: attribute(event, 'id') }, availabilityStartMs));
  }
  const ended = attribute(mpd, 'type')?.toLowerCase() !== 'dynamic';
  return { markers, breaks: pairBreaks(markers), faults: faults.take(), minimumUpdatePeriodMs, ended };
}

/** Follows one live MPD from poll to poll, and gives each marker and each fault once. */
export class DashWatcher {
  private readonly recent = new RecentKeys();

  constructor(private readonly options: SignalOptions = {}) {}

  /** Returns the markers and faults that are new in this copy of the MPD. Throws only `MarkerError`. */
  poll(mpd: string | Uint8Array): Omit<DashScan, 'breaks'> {
    const { breaks, ...scan } = scanDash(mpd, this.options);
    const isEdge = breakEdges(breaks);
    const { markers, faults } = this.recent.takeNew(scan);
    return { ...scan, markers: markers.filter(isEdge), faults };
  }
}
