import {
  cueBytes,
  decodeCue,
  Scte35Error,
  type SignalOptions,
  signalsOf,
  type SpliceInfoSection,
  ticksToSeconds,
} from '#formats/scte35';
import type { ReportFault } from './faults';
import type { Marker } from './marker';

export interface Cue {
  section: SpliceInfoSection;
  scte35: string;
  markers: Marker[];
}

export const ticksToMs = (ticks: number): number => Math.round(ticksToSeconds(ticks * 1000));

/** A cue on its own, with a marker for each of its signals. Throws `Scte35Error`. */
export function readCue(input: string | Uint8Array, options: SignalOptions = {}): Cue {
  const bytes = cueBytes(input);
  const section = decodeCue(bytes);
  // Without any padding, so that one cue has one spelling whatever carried it.
  const scte35 = bytes.toString('base64', 0, 3 + (bytes.readUInt16BE(1) & 0xfff));
  const markers = signalsOf(section, options).map((signal) => ({
    kind: signal.kind,
    id: String(signal.eventId),
    scte35,
    signal,
    durationMs: signal.durationTicks && ticksToMs(signal.durationTicks),
  }));
  return { section, scte35, markers };
}

/** Turns a refused cue into a fault, so that it costs no other marker. */
export function reportingRefusal<T>(report: ReportFault, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Scte35Error)) throw error;
    report(error.code, error.message);
    return undefined;
  }
}

export function tryCue(
  input: string | Uint8Array | undefined,
  options: SignalOptions,
  report: ReportFault,
): Cue | undefined {
  return input === undefined ? undefined : reportingRefusal(report, () => readCue(input, options));
}
