import type { CandidateGroup, FillConstraints } from './candidate-group';
import type { Rivals, ScoredGroup, Tier } from './tiers';

const MAX_CELLS = 2 ** 17;
/** With this few rows, searching is quicker than filling in a table by time and ad count. */
const FEW_ROWS = 7;

// One buffer serves every search, since a search never yields, and allocating it would cost more than the search.
const cells = new Float64Array(MAX_CELLS);

/** Upper limits on the seconds and the ads that any pod of these groups can hold. */
export interface Capacity {
  seconds: number;
  ads: number;
  /** Whether the ad count can run out before the time does. */
  countBinds: boolean;
  /** Every group's length in seconds is a multiple of this. */
  commonSeconds: number;
}

export function computeCapacity(groups: readonly CandidateGroup[], constraints: FillConstraints): Capacity {
  let allAds = 0;
  let allSeconds = 0;
  let adsByTime = 0;
  let secondsByRate = 0;
  let roundedUpMs = 0;
  let commonSeconds = 0;
  for (const { ads, seconds, durationMs } of groups) {
    allAds += ads.length;
    allSeconds += seconds;
    adsByTime = Math.max(adsByTime, (constraints.durationMs * ads.length) / durationMs);
    secondsByRate = Math.max(secondsByRate, (constraints.durationMs * seconds) / durationMs);
    roundedUpMs = Math.max(roundedUpMs, seconds * 1000 - durationMs);
    commonSeconds = gcd(seconds, commonSeconds);
  }
  const adsThatFit = Math.min(allAds, Math.floor(adsByTime));
  const ads = Math.min(constraints.ads, adsThatFit);
  // Media a little under its nominal length lets a pod hold more nominal seconds than the break has.
  const seconds = Math.floor(Math.min(allSeconds, secondsByRate, (constraints.durationMs + ads * roundedUpMs) / 1000));
  return { seconds, ads, countBinds: ads < adsThatFit, commonSeconds: commonSeconds || 1 };
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/**
 * Upper bounds for the search. Each cell holds the most that the rest of a tier can score in a given time and ad count,
 * which is a multiple-choice knapsack, solved by dynamic programming. The table knows that rivals exclude each other
 * and ignores all other clashes, so a bound is never too low. Where it would grow too large it counts time more
 * coarsely, which only loosens the bounds. Row 0 is all zeros.
 */
export class BoundTable {
  private readonly unitSeconds: number;
  private readonly width: number;
  /** The number of cells from one ad count to the next. It is 0 when the table ignores the ad count. */
  private readonly adStride: number;
  private readonly rowSize: number;

  constructor(tiers: readonly Tier[], capacity: Capacity) {
    const rows = tiers.reduce((sum, tier) => sum + tier.rivals.length, 1);
    const cellsPerRow = rows <= FEW_ROWS ? 1 : Math.floor(MAX_CELLS / rows);
    this.unitSeconds =
      capacity.commonSeconds * Math.ceil((capacity.seconds / capacity.commonSeconds + 1) / cellsPerRow);
    this.width = Math.floor(capacity.seconds / this.unitSeconds) + 1;
    const byCount = capacity.countBinds && this.width * (capacity.ads + 1) <= cellsPerRow;
    this.adStride = byCount ? this.width : 0;
    this.rowSize = this.width + this.adStride * capacity.ads;

    cells.fill(0, 0, this.rowSize);
    let row = 0;
    for (const tier of tiers) {
      let rest = 0;
      for (const rivals of tier.rivals.toReversed()) {
        rivals.row = ++row;
        this.fillRow(rivals, rest);
        rest = row;
      }
    }
  }

  at(from: Rivals | undefined, seconds: number, ads: number): number {
    if (!from) return 0;
    return cells[from.row * this.rowSize + ads * this.adStride + Math.floor(seconds / this.unitSeconds)] ?? 0;
  }

  private fillRow({ row, members }: Rivals, restRow: number): void {
    const start = row * this.rowSize;
    const restStart = restRow * this.rowSize;
    cells.copyWithin(start, restStart, restStart + this.rowSize);
    let shortestSingle = Infinity;
    for (const member of members) {
      // Members are sorted best first, so one that is no shorter than an earlier single ad cannot raise any cell.
      if (member.group.seconds >= shortestSingle) continue;
      if (member.group.ads.length === 1) shortestSingle = member.group.seconds;
      this.raise(start, restStart, member);
    }
  }

  private raise(start: number, restStart: number, { group, score }: ScoredGroup): void {
    const { width, rowSize } = this;
    const table = cells;
    const units = Math.floor(group.seconds / this.unitSeconds);
    const firstLayer = group.ads.length * this.adStride;
    const back = start - restStart + firstLayer + units;
    for (let layer = start + firstLayer; layer < start + rowSize; layer += width) {
      for (let cell = layer + units, end = layer + width; cell < end; cell++) {
        const withGroup = (table[cell - back] as number) + score;
        if (withGroup > (table[cell] as number)) table[cell] = withGroup;
      }
    }
  }
}
