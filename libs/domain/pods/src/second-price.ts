import type { Lot, Space } from './lots';
import type { Room } from './room';
import { findBest } from './search';
import type { Candidate } from './types';

/** A search that is cut short still finds a pod that could have played, so the price errs in the buyer's favour. */
const MAX_WORK = 2_000;

const overlap = (ours: readonly string[] = [], theirs: readonly string[] = []): boolean =>
  ours.some((name) => theirs.some((other) => other.toLowerCase() === name.toLowerCase()));

/** One buyer's offers of one creative, or for one advertiser, are alternatives, and do not bid each other up. */
export function areAlternatives(a: Candidate, b: Candidate): boolean {
  if (a.buyer === undefined || a.buyer !== b.buyer) return false;
  return (a.creativeKey !== undefined && a.creativeKey === b.creativeKey) || overlap(a.advertisers, b.advertisers);
}

const competesWith = (loser: Lot, winner: Lot): boolean =>
  !loser.ads.some((a) => winner.ads.some((b) => areAlternatives(a, b)));

const paysSecondPrice = ({ ads }: Lot): boolean => ads.some(({ secondPrice }) => secondPrice);

const worthOf = (lots: readonly Lot[]): number => lots.reduce((sum, lot) => sum + lot.priceMicros, 0);

/** A competition that has been decided. Its room holds the winners. */
export interface Contest {
  /** Ranked, and each fit to play alone. */
  contenders: readonly Lot[];
  winners: readonly Lot[];
  beaten: readonly Lot[];
  room: Room;
  space: Space;
  workBudget: number;
}

function bestStandIn(winner: Lot, { beaten, room }: Contest): number {
  let priceMicros = 0;
  room.remove(winner);
  for (const lot of beaten) {
    if (lot.priceMicros > priceMicros && room.fits(lot) && competesWith(lot, winner)) priceMicros = lot.priceMicros;
  }
  room.add(winner);
  return priceMicros;
}

/** What the best pod without these winners would earn beyond the other winners: the worth of what they displaced. */
function displacedBy(absent: readonly Lot[], { contenders, winners, room, space, workBudget }: Contest): number {
  const others = winners.filter((lot) => !absent.includes(lot));
  const rivals = contenders.filter((lot) =>
    winners.includes(lot) ? others.includes(lot) : absent.every((winner) => competesWith(lot, winner)),
  );
  if (worthOf(rivals) === worthOf(others)) return 0;
  for (const lot of winners) room.remove(lot);
  const best = findBest(rivals, space, Math.min(workBudget, MAX_WORK)).winners;
  for (const lot of winners) room.add(lot);
  return worthOf(best) - worthOf(others);
}

/** For each winner in order, the price that its competitors set. It may be above the winner's own. */
export function runnerUpPrices(contest: Contest): number[] {
  const { winners } = contest;
  if (!winners.some(paysSecondPrice)) return winners.map((lot) => bestStandIn(lot, contest));

  const owed = winners.map((lot) => {
    const displaced = paysSecondPrice(lot) ? displacedBy([lot], contest) : 0;
    return Math.min(lot.priceMicros, Math.max(bestStandIn(lot, contest), displaced));
  });
  const payers = winners.filter(paysSecondPrice);
  if (payers.length === 1) return owed;

  // Two short ads may displace a long one that neither could alone. They share what is missing by what each has left.
  const paid = winners.reduce((sum, lot, at) => sum + (paysSecondPrice(lot) ? (owed[at] ?? 0) : 0), 0);
  const missing = displacedBy(payers, contest) - paid;
  const left = worthOf(payers) - paid;
  if (missing <= 0 || left === 0) return owed;
  return winners.map((lot, at) => {
    const own = owed[at] ?? 0;
    return paysSecondPrice(lot) ? own + Math.ceil((missing * (lot.priceMicros - own)) / left) : own;
  });
}
