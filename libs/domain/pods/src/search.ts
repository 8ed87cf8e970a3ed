import { BoundTable, type Capacity, computeCapacity } from './bound-table';
import type { CandidateGroup, FillConstraints } from './candidate-group';
import { PartialPod } from './partial-pod';
import { type ScoredGroup, type Tier, toTiers } from './tiers';
import type { Candidate } from './types';

const QUICK_PASS_WORK = 100;

export interface SearchResult<C extends Candidate> {
  winners: CandidateGroup<C>[];
  proved: boolean;
  work: number;
}

/** Finds the best set of groups. They must be sorted by rank, and have their exclusions assigned. */
export function findBest<C extends Candidate>(
  ranked: readonly CandidateGroup<C>[],
  constraints: FillConstraints,
  workBudget: number,
): SearchResult<C> {
  const capacity = computeCapacity(ranked, constraints);
  const scoreOf = (group: CandidateGroup): number =>
    (group.priceMicros * (capacity.seconds + 1) + group.seconds) * (capacity.ads + 1) - group.ads.length;
  const topScore = ranked.reduce((top, group) => Math.max(top, scoreOf(group)), 0);
  const search = (limits: Capacity, budget: number): SearchResult<C> =>
    new Search(
      toTiers(ranked, scoreOf),
      new PartialPod({ ...constraints, ads: limits.ads }, ranked),
      limits,
      budget,
    ).run();

  // Bounds that know the ad count cost many times more to build, and most searches end quickly without them.
  const twoPasses = capacity.countBinds && workBudget > 2 * QUICK_PASS_WORK;
  let found = twoPasses ? search({ ...capacity, countBinds: false }, QUICK_PASS_WORK) : search(capacity, workBudget);
  if (twoPasses && !found.proved) {
    const spent = found.work;
    found = search(capacity, workBudget - spent);
    found.work += spent;
  }
  // Past 2^53, sums are rounded, and two pods that differ by a second could pass for equal.
  if (topScore * capacity.ads > Number.MAX_SAFE_INTEGER) found.proved = false;
  return found;
}

/**
 * A depth-first branch and bound. Tier after tier, it picks one group or none from each set of rivals, the most
 * promising first. A tier is entered only when all higher tiers equal the best pod so far, so one number decides
 * whether to prune.
 */
class Search<C extends Candidate> {
  private readonly table: BoundTable;
  private readonly chosen: CandidateGroup<C>[] = [];
  private best: CandidateGroup<C>[] = [];
  private seconds: number;
  private work = 0;
  private gaveUp = false;
  /** Whether the current path already beats the best pod, and has yet to be completed and recorded. */
  private ahead = true;

  constructor(
    private readonly tiers: Tier<C>[],
    private readonly pod: PartialPod,
    private readonly capacity: Capacity,
    private readonly workBudget: number,
  ) {
    this.table = new BoundTable(tiers, capacity);
    this.seconds = capacity.seconds;
  }

  run(): SearchResult<C> {
    this.visit(0, 0, 0);
    return { winners: this.best, proved: !this.gaveUp, work: this.work };
  }

  private visit(level: number, index: number, score: number): void {
    const tier = this.tiers[level];
    if (!tier) return this.record();
    const rivals = tier.rivals[index];
    if (!rivals) return this.closeTier(tier, level, score);

    const { table, pod } = this;
    const rest = tier.rivals[index + 1];
    for (const member of rivals.members) {
      const { group } = member;
      member.bound = pod.fits(group)
        ? score + member.score + table.at(rest, this.seconds - group.seconds, pod.remainingAds - group.ads.length)
        : -1;
    }
    let boundWithNone = score + table.at(rest, this.seconds, pod.remainingAds);
    this.work++;

    for (;;) {
      const member = mostPromising(rivals.members, boundWithNone);
      if (!this.worthTrying(tier, level, member ? member.bound : boundWithNone)) return;
      if (member) {
        member.bound = -1;
        this.visitWith(member.group, level, index + 1, score + member.score);
      } else {
        boundWithNone = -1;
        this.visit(level, index + 1, score);
      }
    }
  }

  private visitWith(group: CandidateGroup<C>, level: number, index: number, score: number): void {
    this.pod.add(group);
    this.seconds -= group.seconds;
    this.chosen.push(group);
    this.visit(level, index, score);
    this.chosen.pop();
    this.seconds += group.seconds;
    this.pod.remove(group);
  }

  private worthTrying(tier: Tier, level: number, bound: number): boolean {
    if (bound < 0 || bound < tier.bestScore) return false;
    if (bound === tier.bestScore && !this.lowerTiersCouldGain(level)) return false;
    if (this.work > this.workBudget && !this.ahead) this.gaveUp = true;
    return !this.gaveUp;
  }

  /**
   * Whether a lower tier could improve if this one ties. Equal scores mean equal seconds and ads, so a tie leaves the
   * lower tiers exactly the room that they had before.
   */
  private lowerTiersCouldGain(level: number): boolean {
    let { seconds, ads } = this.capacity;
    for (const [at, tier] of this.tiers.entries()) {
      if (at > level && this.table.at(tier.rivals[0], seconds, ads) > tier.bestScore) return true;
      seconds -= tier.bestSeconds;
      ads -= tier.bestAds;
    }
    return false;
  }

  private closeTier(tier: Tier, level: number, score: number): void {
    if (score > tier.bestScore) {
      this.ahead = true;
      tier.bestScore = score;
      tier.bestSeconds = this.capacity.seconds - this.seconds;
      tier.bestAds = this.capacity.ads - this.pod.remainingAds;
      this.tiers.forEach((other, at) => {
        if (at > level) other.bestScore = -1;
        if (at >= level) return;
        tier.bestSeconds -= other.bestSeconds;
        tier.bestAds -= other.bestAds;
      });
    }
    this.visit(level + 1, 0, 0);
  }

  private record(): void {
    if (this.ahead) this.best = this.chosen.slice();
    this.ahead = false;
  }
}

/**
 * Returns the untried member with the highest bound, unless taking none has a higher one. Ties go to the better ranked.
 */
function mostPromising<C extends Candidate>(
  members: ScoredGroup<C>[],
  boundWithNone: number,
): ScoredGroup<C> | undefined {
  let best: ScoredGroup<C> | undefined;
  for (const member of members) if (member.bound > (best ? best.bound : -1)) best = member;
  return best && best.bound >= boundWithNone ? best : undefined;
}
