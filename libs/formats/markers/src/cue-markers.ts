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

export interface DecodedCue {
  section: SpliceInfoSection;
  scte35: string;
  markers: Marker[];
}

export const ticksToMs = (ticks: number): number => Math.round(ticksToSeconds(ticks * 1000));

/** Decodes a cue, and makes a marker for each of its signals. Throws `Scte35Error`. */
export function readCue(input: string | Uint8Array, options: SignalOptions = {}): DecodedCue {
  const bytes = cueBytes(input);
  const section = decodeCue(bytes);
  // Any padding after the section is cut off, so that one cue has the same base64 whatever carried it.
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

/** Calls `read`, and reports an `Scte35Error` as a fault, so that one bad cue does not lose the other markers. */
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
): DecodedCue | undefined {
  return input === undefined ? undefined : reportingRefusal(report, () => readCue(input, options));
}
