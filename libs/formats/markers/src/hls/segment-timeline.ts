import { shifted, SPLICE_TOLERANCE_MS } from '../marker';

/** The point before a segment, or after the last one. */
export interface Boundary {
  sequence: number;
  offsetMs: number;
  dateMs?: number;
}

/** Converts between the three ways to name a point in a media playlist: sequence number, offset and date. */
export class SegmentTimeline {
  readonly start: Boundary;
  readonly end: Boundary;

  /** There must be at least one boundary, and either all of them have a date or none has. */
  constructor(private readonly boundaries: readonly Boundary[]) {
    this.start = boundaries[0]!;
    this.end = boundaries.at(-1)!;
  }

  dateAt(offsetMs: number): number | undefined {
    const before = this.boundaries[this.lastIndexWhere((each) => each.offsetMs <= offsetMs)]!;
    return shifted(before.dateMs, offsetMs - before.offsetMs);
  }

  offsetAt(dateMs: number): number | undefined {
    if (this.start.dateMs === undefined) return undefined;
    const index = this.lastIndexWhere((each) => each.dateMs! <= dateMs);
    const before = this.boundaries[index]!;
    // A date that falls in a gap in the stream takes effect where the stream resumes.
    return Math.round(
      Math.min(before.offsetMs + dateMs - before.dateMs!, this.boundaries[index + 1]?.offsetMs ?? Infinity),
    );
  }

  /** Returns the first segment that starts at or after a point, so that no programme before it is lost. */
  sequenceFrom(offsetMs: number): number | undefined {
    const earliest = offsetMs - SPLICE_TOLERANCE_MS;
    if (earliest <= 0) return this.start.sequence;
    return this.boundaries[this.lastIndexWhere((each) => each.offsetMs < earliest) + 1]?.sequence;
  }

  /**
   * Returns the segment that starts nearest to a point, so that a little drift over a long break does not cost a whole
   * one.
   */
  sequenceNearest(offsetMs: number): number | undefined {
    const index = this.lastIndexWhere((each) => each.offsetMs <= offsetMs);
    const [before, after] = [this.boundaries[index]!, this.boundaries[index + 1]];
    if (!after) return offsetMs - before.offsetMs <= SPLICE_TOLERANCE_MS ? before.sequence : undefined;
    return (offsetMs - before.offsetMs < after.offsetMs - offsetMs ? before : after).sequence;
  }

  /** Finds the last boundary that passes, by binary search. Returns zero if none does. */
  private lastIndexWhere(passes: (boundary: Boundary) => boolean): number {
    let [low, high] = [0, this.boundaries.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (passes(this.boundaries[middle]!)) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
