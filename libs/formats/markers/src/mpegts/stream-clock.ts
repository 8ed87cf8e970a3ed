import { ptsDistance, TICKS_PER_SECOND } from '#formats/scte35';

/** A larger step between two readings is a new time base, not time that has passed. */
const MAX_STEP_TICKS = 60 * TICKS_PER_SECOND;

/** A programme's time: its PCR or, until one is seen, the presentation times of its pictures and sound. */
export class StreamClock {
  /** The latest reading, on the 33-bit clock. */
  nowTicks?: number;
  /** The time since the first reading, across wraps and discontinuities. */
  elapsedTicks = 0;
  private hasPcr = false;

  readPcr(ticks: number, discontinuity: boolean): void {
    this.hasPcr = true;
    this.advance(ticks, discontinuity);
  }

  readPts(ticks: number): void {
    if (!this.hasPcr) this.advance(ticks, false);
  }

  private advance(ticks: number, discontinuity: boolean): void {
    const step = ptsDistance(this.nowTicks ?? ticks, ticks);
    // Presentation times go back a little between reordered pictures; a PCR goes back only when the source restarts.
    const leastStep = this.hasPcr ? -TICKS_PER_SECOND : -MAX_STEP_TICKS;
    if (!discontinuity && step >= leastStep && step <= MAX_STEP_TICKS) this.elapsedTicks += step;
    this.nowTicks = ticks;
  }
}
