import type { SignalOptions } from '#formats/scte35';
import { attribute, child, children, descendants, textOf, type XmlElement } from '#formats/xml';
import { readCue, reportingRefusal } from '../cue-markers';
import { FaultLog, type Findings, MarkerError, type ReportFault } from '../faults';
import type { Marker } from '../marker';
import { dateAsMs, wholeNumber } from '../values';
import { encodeXmlCue } from '../xml-cue';
import { attributeReader, readXmlRoot } from '../xml-document';

const MAX_SIGNALS = 100;

/** One `AcquiredSignal`, with what the reply must echo kept as it was written. */
export interface AcquiredSignal {
  /** The encoder's name for the channel. */
  acquisitionPointIdentity?: string;
  acquisitionSignalId?: string;
  zoneIdentity?: string;
  utcPoint?: string;
  binaryData?: string;
  pointDescriptor?: XmlElement;
  markers: Marker[];
}

export interface EsamEvent extends Findings<Marker> {
  signals: AcquiredSignal[];
}

interface EsamOptions extends SignalOptions {
  /** The charset from the Content-Type header. */
  charset?: string;
}

function readSignal(element: XmlElement, options: SignalOptions, report: ReportFault): AcquiredSignal {
  const read = attributeReader(report);
  const point = child(element, 'UTCPoint');
  const startMs = read(point, 'utcPoint', dateAsMs);
  const binaryData = textOf(child(element, 'BinaryData'));
  const pointDescriptor = child(element, 'SCTE35PointDescriptor');
  const ptsTime = descendants(element, 'StreamTime').find(
    (time) => attribute(time, 'timeType')?.toUpperCase() === 'PTS',
  );

  const cue = reportingRefusal(report, () => {
    if (binaryData) return readCue(binaryData, options);
    if (pointDescriptor)
      return readCue(encodeXmlCue(pointDescriptor, read(ptsTime, 'timeValue', wholeNumber)), options);
    report('MISSING_VALUE', 'the signal has no cue: neither BinaryData nor SCTE35PointDescriptor');
    return undefined;
  });
  return {
    acquisitionPointIdentity: attribute(element, 'acquisitionPointIdentity'),
    acquisitionSignalId: attribute(element, 'acquisitionSignalID'),
    zoneIdentity: attribute(element, 'zoneIdentity'),
    utcPoint: attribute(point, 'utcPoint'),
    binaryData,
    pointDescriptor,
    markers: cue?.markers.map((marker) => ({ ...marker, startMs })) ?? [],
  };
}

/** Reads a `SignalProcessingEvent` by local names, since prefixes and namespaces vary. Throws only `MarkerError`. */
export function readEsamEvent(input: string | Uint8Array, options: EsamOptions = {}): EsamEvent {
  const acquired = children(readXmlRoot(input, 'SignalProcessingEvent', options.charset), 'AcquiredSignal');
  if (acquired.length === 0) throw new MarkerError('MARKERS_WRONG_DOCUMENT', 'the event has no AcquiredSignal');
  if (acquired.length > MAX_SIGNALS) {
    throw new MarkerError('MARKERS_TOO_LARGE', `the event has more than ${MAX_SIGNALS} signals`);
  }
  const faults = new FaultLog();
  const signals = acquired.map((element, index) => readSignal(element, options, faults.at(`signal ${index + 1}`)));
  return { signals, markers: signals.flatMap(({ markers }) => markers), faults: faults.take() };
}
