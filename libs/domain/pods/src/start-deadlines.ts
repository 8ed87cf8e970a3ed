import type { CandidateGroup } from './candidate-group';

export const mayExpire = (group: CandidateGroup): boolean => group.latestStartMs !== undefined;

const latestEndOf = ({ latestStartMs = Number.MAX_VALUE, durationMs }: CandidateGroup): number =>
  Math.min(Number.MAX_SAFE_INTEGER, latestStartMs + durationMs);

/**
 * Clears the start deadline of each group that could play even at the very end of the pod, so that it does not affect
 * the order.
 */
export function clearDistantDeadlines(groups: readonly CandidateGroup[], podEndMs: number): void {
  for (const group of groups) if (mayExpire(group) && latestEndOf(group) >= podEndMs) group.latestStartMs = undefined;
}

export function isOnTime(order: readonly CandidateGroup[], startMs: number): boolean {
  let atMs = startMs;
  for (const { latestStartMs = Infinity, durationMs } of order) {
    if (atMs > latestStartMs) return false;
    atMs += durationMs;
  }
  return true;
}

/**
 * Returns an order in which every group starts in time and keeps its slot rule, or undefined if there is none. Between
 * the two ends, the group that must end soonest goes first, which works whenever any order does (Jackson's rule). Ties
 * keep the order given.
 */
export function orderOnTime<L extends CandidateGroup>(groups: readonly L[], startMs: number): L[] | undefined {
  const middle = groups.filter(({ slot }) => slot === 'any').sort((a, b) => latestEndOf(a) - latestEndOf(b));
  const between = (first: L | undefined, last: L | undefined): L[] | undefined => {
    if (first?.slot === 'last' || last?.slot === 'first') return undefined;
    const order = first ? [first, ...middle] : [...middle];
    if (last) order.push(last);
    return isOnTime(order, startMs) ? order : undefined;
  };
  if (middle.length === groups.length) return isOnTime(middle, startMs) ? middle : undefined;
  const [one, other] = groups.filter(({ slot }) => slot !== 'any');
  return one === groups[0]
    ? (between(one, other) ?? between(other, one))
    : (between(other, one) ?? between(one, other));
}

/** Tracks the groups of a pod in which some ads can expire, to tell whether all could start in time with one more. */
export class StartDeadlines {
  private readonly groups: CandidateGroup[];

  constructor(
    private readonly startMs: number,
    kept: readonly CandidateGroup[],
  ) {
    this.groups = [...kept];
  }

  canAdd(group: CandidateGroup): boolean {
    this.groups.push(group);
    const order = orderOnTime(this.groups, this.startMs);
    this.groups.pop();
    return order !== undefined;
  }

  add(group: CandidateGroup): void {
    this.groups.push(group);
  }

  remove(group: CandidateGroup): void {
    this.groups.splice(this.groups.lastIndexOf(group), 1);
  }
}
