import type { Lot } from './lots';

export const mayLapse = (lot: Lot): boolean => lot.latestStartMs !== undefined;

const latestEndOf = ({ latestStartMs = Number.MAX_VALUE, durationMs }: Lot): number =>
  Math.min(Number.MAX_SAFE_INTEGER, latestStartMs + durationMs);

/** A lot that would still be good at the very end of the pod needs no place of its own in the order. */
export function forgetDistantLapses(lots: readonly Lot[], podEndMs: number): void {
  for (const lot of lots) if (mayLapse(lot) && latestEndOf(lot) >= podEndMs) lot.latestStartMs = undefined;
}

export function isOnTime(order: readonly Lot[], startMs: number): boolean {
  let atMs = startMs;
  for (const { latestStartMs = Infinity, durationMs } of order) {
    if (atMs > latestStartMs) return false;
    atMs += durationMs;
  }
  return true;
}

/**
 * An order in which every lot starts in time and keeps its slot rule, if there is one. Between the two ends, the lot
 * that must end soonest goes first, which works whenever any order does (Jackson's rule). Ties keep the order given.
 */
export function orderOnTime<L extends Lot>(lots: readonly L[], startMs: number): L[] | undefined {
  const middle = lots.filter(({ slot }) => slot === 'any').sort((a, b) => latestEndOf(a) - latestEndOf(b));
  const between = (first: L | undefined, last: L | undefined): L[] | undefined => {
    if (first?.slot === 'last' || last?.slot === 'first') return undefined;
    const order = first ? [first, ...middle] : [...middle];
    if (last) order.push(last);
    return isOnTime(order, startMs) ? order : undefined;
  };
  if (middle.length === lots.length) return isOnTime(middle, startMs) ? middle : undefined;
  const [one, other] = lots.filter(({ slot }) => slot !== 'any');
  return one === lots[0] ? (between(one, other) ?? between(other, one)) : (between(other, one) ?? between(one, other));
}

/** The lots of a pod in which some may lapse, as they go in and come out. */
export class Timetable {
  private readonly lots: Lot[];

  constructor(
    private readonly startMs: number,
    kept: readonly Lot[],
  ) {
    this.lots = [...kept];
  }

  admits(lot: Lot): boolean {
    this.lots.push(lot);
    const order = orderOnTime(this.lots, this.startMs);
    this.lots.pop();
    return order !== undefined;
  }

  add(lot: Lot): void {
    this.lots.push(lot);
  }

  remove(lot: Lot): void {
    this.lots.splice(this.lots.lastIndexOf(lot), 1);
  }
}
