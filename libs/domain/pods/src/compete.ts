import { stakeClaims } from './claims';
import { admit, byRank, clashOf, lengthOf, type Lot, type Space, take, toLots } from './lots';
import { Room } from './room';
import { floorOf, type Rules } from './rules';
import { findBest } from './search';
import { runnerUpPrices } from './second-price';
import { forgetDistantLapses, mayLapse, orderOnTime } from './timetable';
import type { Candidate, Loser, LossReason, PlacedAd } from './types';

const MAX_LOTS = 1000;

export interface Outcome<C extends Candidate> {
  /** In playing order, not yet timed. */
  ads: PlacedAd<C>[];
  losers: Loser<C>[];
  proved: boolean;
  work: number;
}

/** Fills a space with the best of the candidates, none of which may clash with the ads that the pod already has. */
export function compete<C extends Candidate>(candidates: readonly C[], rules: Rules, space: Space): Outcome<C> {
  const { kept } = space;
  const losers: Loser<C>[] = [];
  const lots = toLots(candidates).filter((lot) => admit(lot, rules, space, losers));
  const unweighed = lots.sort(byRank).splice(MAX_LOTS);
  for (const lot of unweighed) lose(losers, lot, 'too_many_candidates');

  stakeClaims(kept.length > 0 ? [...kept, ...lots] : lots, rules);
  kept.forEach(take);
  forgetDistantLapses(lots, space.startMs + lengthOf(kept) + space.durationMs);
  const room = new Room(space, lots);
  const contenders = lots.filter((lot) => room.fits(lot));
  const { winners, proved, work } = findBest(contenders, space, rules.workBudget);

  for (const lot of winners) room.add(lot);
  const beaten: Lot<C>[] = [];
  for (const lot of lots) {
    if (winners.includes(lot)) continue;
    // Only a search that ran out of budget leaves anything that still fits.
    if (room.fits(lot)) {
      room.add(lot);
      winners.push(lot);
    } else beaten.push(lot);
  }

  const ranked = inPlayingOrder(winners, space);
  const ordered = (ranked.some(mayLapse) && orderOnTime(ranked, space.startMs)) || ranked;
  for (const lot of beaten) explain(losers, lot, room, ordered);
  const ads: PlacedAd<C>[] = [];
  const prices = runnerUpPrices({ contenders, winners: ordered, beaten, room, space, workBudget: rules.workBudget });
  ordered.forEach((lot, at) => place(ads, lot, prices[at] ?? 0, rules));
  return { ads, losers, proved: proved && unweighed.length === 0, work };
}

/** Slot rules first, then by rank: the most valuable ads play early, where a break cut short does not reach them. */
function inPlayingOrder<C extends Candidate>(winners: Lot<C>[], space: Space): Lot<C>[] {
  winners.sort(byRank);
  const first =
    winners.find((lot) => lot.slot === 'first') ??
    winners.find((lot) => space.firstOpen && lot.slot === 'first-or-last');
  const position = (lot: Lot): number => (lot === first ? 0 : lot.slot === 'any' ? 1 : 2);
  return winners.some((lot) => lot.slot !== 'any') ? winners.sort((a, b) => position(a) - position(b)) : winners;
}

function explain<C extends Candidate>(losers: Loser<C>[], lot: Lot<C>, room: Room, winners: Lot[]): void {
  const clash = clashOf(lot);
  if (clash) lose(losers, lot, clash.reason, clash.holder);
  else if (!room.hasSlotFor(lot)) lose(losers, lot, 'slot_taken', holderOfEnd(lot, winners));
  else if (mayLapse(lot) && !room.staysOnTimeWith(lot)) lose(losers, lot, 'expired');
  else if (lot.durationMs <= room.durationMs && lot.ads.length > room.ads) lose(losers, lot, 'max_ads');
  else lose(losers, lot, lot.ads.length > 1 ? 'bundle_did_not_fit' : 'outbid');
}

function holderOfEnd({ slot }: Lot, winners: Lot[]): Lot | undefined {
  const holder = winners.at(slot === 'first' ? 0 : -1);
  return holder?.slot === 'any' ? undefined : holder;
}

export function lose<C extends Candidate>(losers: Loser<C>[], lot: Lot<C>, reason: LossReason, winner?: Lot): void {
  for (const candidate of lot.ads)
    losers.push(winner ? { candidate, reason, lostTo: winner.id } : { candidate, reason });
}

function place<C extends Candidate>(ads: PlacedAd<C>[], lot: Lot<C>, runnerUpMicros: number, rules: Rules): void {
  for (const candidate of lot.ads) {
    const share = lot.priceMicros === 0 ? 0 : Math.round((runnerUpMicros * candidate.priceMicros) / lot.priceMicros);
    const owed = Math.min(candidate.priceMicros, Math.max(share, floorOf(candidate, rules)));
    ads.push({ candidate, startMs: 0, runnerUpMicros: owed });
  }
}

/** Times the ads back to back, and returns where the last one ends. */
export function lineUp(ads: readonly PlacedAd[], startMs: number): number {
  let endMs = startMs;
  for (const ad of ads) {
    ad.startMs = endMs;
    endMs += ad.candidate.durationMs;
  }
  return endMs;
}

export function priceOf(ads: readonly PlacedAd[]): number {
  return ads.reduce((sum, ad) => sum + ad.candidate.priceMicros, 0);
}
