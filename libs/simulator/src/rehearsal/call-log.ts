import type { CallOutcome } from '../demand/partner-load';

/** The load on the simulated ad server during one run. */
export interface AdServerLoad extends Record<CallOutcome, number> {
  calls: number;
  /** Calls that arrived after the cue was sent. */
  duringRush: number;
  busiestSecond: number;
  /** The calls before the cue, divided by the length of the prefetch window. */
  windowMeanPerSecond: number;
  /** The calls in each second. Second 0 begins at the cue. */
  seconds: { second: number; calls: number }[];
}

/** Records the calls that the simulated ad server received, so that its load is measured outside Breakwater. */
export class CallLog {
  private readonly timesMs: number[] = [];
  private readonly outcomes = { answered: 0, refused: 0, failed: 0 };

  get count(): number {
    return this.timesMs.length;
  }

  add(outcome: CallOutcome, timeMs: number): void {
    this.timesMs.push(timeMs);
    this.outcomes[outcome]++;
  }

  summarize(cueMs: number, windowMs: number): AdServerLoad {
    const secondOf = (timeMs: number): number => Math.floor((timeMs - cueMs) / 1000);
    const bySecond = new Map<number, number>();
    for (const timeMs of this.timesMs) bySecond.set(secondOf(timeMs), (bySecond.get(secondOf(timeMs)) ?? 0) + 1);
    const duringRush = this.timesMs.filter((timeMs) => timeMs >= cueMs).length;
    return {
      calls: this.count,
      ...this.outcomes,
      duringRush,
      busiestSecond: Math.max(0, ...bySecond.values()),
      windowMeanPerSecond: ((this.count - duringRush) * 1000) / windowMs,
      seconds: Array.from(bySecond, ([second, calls]) => ({ second, calls })),
    };
  }
}
