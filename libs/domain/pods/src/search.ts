import { BoundTable, type Capacity, capacityOf } from './bound-table';
import type { Lot, Space } from './lots';
import { Room } from './room';
import { type Option, type Tier, toTiers } from './tiers';
import type { Candidate } from './types';

const QUICK_PASS_WORK = 100;

export interface Found<C extends Candidate> {
  winners: Lot<C>[];
  proved: boolean;
  work: number;
}

/** The best set of lots, which must come ranked and with their claims staked. */
export function findBest<C extends Candidate>(ranked: readonly Lot<C>[], space: Space, workBudget: number): Found<C> {
  const capacity = capacityOf(ranked, space);
  const scoreOf = (lot: Lot): number =>
    (lot.priceMicros * (capacity.seconds + 1) + lot.seconds) * (capacity.ads + 1) - lot.ads.length;
  const topScore = ranked.reduce((top, lot) => Math.max(top, scoreOf(lot)), 0);
  const search = (limits: Capacity, budget: number): Found<C> =>
    new Search(toTiers(ranked, scoreOf), new Room({ ...space, ads: limits.ads }, ranked), limits, budget).run();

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
 * Depth-first branch and bound: tier after tier, it picks one or none from each set of rivals, most promising first.
 * A tier is only ever entered with all higher tiers equal to the best pod so far, so one number decides each cut.
 */
class Search<C extends Candidate> {
  private readonly table: BoundTable;
  private readonly chosen: Lot<C>[] = [];
  private best: Lot<C>[] = [];
  private seconds: number;
  private work = 0;
  private gaveUp = false;
  /** The path being followed already beats the best pod, and has yet to be completed and recorded. */
  private ahead = true;

  constructor(
    private readonly tiers: Tier<C>[],
    private readonly room: Room,
    private readonly capacity: Capacity,
    private readonly workBudget: number,
  ) {
    this.table = new BoundTable(tiers, capacity);
    this.seconds = capacity.seconds;
  }

  run(): Found<C> {
    this.visit(0, 0, 0);
    return { winners: this.best, proved: !this.gaveUp, work: this.work };
  }

  private visit(level: number, index: number, score: number): void {
    const tier = this.tiers[level];
    if (!tier) return this.record();
    const rivals = tier.rivals[index];
    if (!rivals) return this.closeTier(tier, level, score);

    const { table, room } = this;
    const rest = tier.rivals[index + 1];
    for (const option of rivals.options) {
      const { lot } = option;
      option.bound = room.fits(lot)
        ? score + option.score + table.at(rest, this.seconds - lot.seconds, room.ads - lot.ads.length)
        : -1;
    }
    let boundWithNone = score + table.at(rest, this.seconds, room.ads);
    this.work++;

    for (;;) {
      const option = mostPromising(rivals.options, boundWithNone);
      if (!this.worthTrying(tier, level, option ? option.bound : boundWithNone)) return;
      if (option) {
        option.bound = -1;
        this.visitWith(option.lot, level, index + 1, score + option.score);
      } else {
        boundWithNone = -1;
        this.visit(level, index + 1, score);
      }
    }
  }

  private visitWith(lot: Lot<C>, level: number, index: number, score: number): void {
    this.room.add(lot);
    this.seconds -= lot.seconds;
    this.chosen.push(lot);
    this.visit(level, index, score);
    this.chosen.pop();
    this.seconds += lot.seconds;
    this.room.remove(lot);
  }

  private worthTrying(tier: Tier, level: number, bound: number): boolean {
    if (bound < 0 || bound < tier.bestScore) return false;
    if (bound === tier.bestScore && !this.lowerTiersCouldGain(level)) return false;
    if (this.work > this.workBudget && !this.ahead) this.gaveUp = true;
    return !this.gaveUp;
  }

  /** Equal scores mean equal seconds and ads, so a tie leaves the lower tiers just the room that they had before. */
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
      tier.bestAds = this.capacity.ads - this.room.ads;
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

/** The untried option with the highest bound, unless taking none promises more. Ties go to the better ranked. */
function mostPromising<C extends Candidate>(options: Option<C>[], boundWithNone: number): Option<C> | undefined {
  let best: Option<C> | undefined;
  for (const option of options) if (option.bound > (best ? best.bound : -1)) best = option;
  return best && best.bound >= boundWithNone ? best : undefined;
}
