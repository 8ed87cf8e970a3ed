import type { Scte35ErrorCode } from '#formats/scte35';

type FaultCode =
  | Scte35ErrorCode
  | 'BAD_VALUE'
  | 'MISSING_VALUE'
  | 'CONFLICTING_VALUE'
  | 'FAR_FROM_STREAM'
  | 'DAMAGED_STREAM'
  | 'NO_CUE_STREAM';

/**
 * Something that is wrong with one marker. The other markers, and what could be read of this one, are still returned.
 */
export interface Fault {
  code: FaultCode;
  /** Where the fault is, such as `line 12` or `packet 3 (PID 600)`. */
  where: string;
  message: string;
}

/** What was read from a source, and what could not be. */
export interface Findings<M> {
  markers: M[];
  faults: Fault[];
}

export type ReportFault = (code: FaultCode, message: string) => void;

const MAX_FAULTS = 100;

/** Collects the first hundred faults. */
export class FaultLog {
  private faults: Fault[] = [];

  at(where: string): ReportFault {
    return (code, message) => {
      if (this.faults.length < MAX_FAULTS) this.faults.push({ code, where, message });
    };
  }

  take(): Fault[] {
    const { faults } = this;
    this.faults = [];
    return faults;
  }
}

/** Quotes outside text for a message, and makes it short and printable. */
export const quote = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

type MarkerErrorCode = 'MARKERS_TOO_LARGE' | 'MARKERS_UNREADABLE' | 'MARKERS_WRONG_DOCUMENT';

/** The error for a document that cannot be used at all. */
export class MarkerError extends Error {
  override readonly name = 'MarkerError';

  constructor(
    readonly code: MarkerErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

const MAX_MARKERS = 50_000;

/**
 * Appends markers, and throws if there are too many. One cue can hold hundreds of signals, so a limit on tags or events
 * alone would not bound them.
 */
export function addMarkers<M>(markers: M[], found: M[]): void {
  if (markers.push(...found) > MAX_MARKERS) {
    throw new MarkerError('MARKERS_TOO_LARGE', `the manifest has more than ${MAX_MARKERS} markers`);
  }
}
