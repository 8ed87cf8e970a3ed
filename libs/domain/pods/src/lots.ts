import { refusalOf, type Rules, secondsOf } from './rules';
import type { Candidate, Loser, LossReason, SlotRule } from './types';

/** Something that only one lot of a pod can have: a creative, an advertiser, a category, the first slot. */
export interface Claim {
  readonly reason: LossReason;
  readonly wantedBy: Lot[];
  holder: Lot | undefined;
}

/** What wins or loses as one: a single ad, or a bundle. */
export interface Lot<C extends Candidate = Candidate> {
  readonly id: string;
  readonly ads: C[];
  readonly claims: Claim[];
  priority: number;
  priceMicros: number;
  durationMs: number;
  seconds: number;
  slot: SlotRule;
  latestStartMs: number | undefined;
}

/** The time, ad count and end slots that a competition is for. */
export interface Space {
  /** Where in the pod the first ad starts. */
  startMs: number;
  durationMs: number;
  ads: number;
  firstOpen: boolean;
  lastOpen: boolean;
  /** The lots that the pod has already. Their time and their ads are no part of this space. */
  kept: readonly Lot[];
}

/** Gathers bundles, and keeps the order in which lots first appear. */
export function toLots<C extends Candidate>(candidates: readonly C[]): Lot<C>[] {
  const lots: Lot<C>[] = [];
  let bundles: Map<string, Lot<C>> | undefined;
  for (const ad of candidates) {
    const { id, priceMicros, durationMs, bundle, latestStartMs, priority = 0, slot = 'any' } = ad;
    const begun = bundle ? bundles?.get(bundle) : undefined;
    if (begun) {
      extend(begun, ad);
      continue;
    }
    const seconds = secondsOf(ad);
    const lot: Lot<C> = { id, ads: [ad], claims: [], priority, priceMicros, durationMs, seconds, slot, latestStartMs };
    if (bundle) (bundles ??= new Map()).set(bundle, lot);
    lots.push(lot);
  }
  return lots;
}

function extend<C extends Candidate>(bundle: Lot<C>, ad: C): void {
  if (hasSlotRule(ad)) bundle.slot = 'last';
  else if (bundle.slot === 'first-or-last') bundle.slot = 'first';
  if (ad.latestStartMs !== undefined) {
    bundle.latestStartMs = Math.min(bundle.latestStartMs ?? Infinity, ad.latestStartMs - bundle.durationMs);
  }
  bundle.ads.push(ad);
  bundle.priority = Math.max(bundle.priority, ad.priority ?? 0);
  bundle.priceMicros += ad.priceMicros;
  bundle.durationMs += ad.durationMs;
  bundle.seconds += secondsOf(ad);
}

function hasSlotRule(ad: Candidate): boolean {
  return ad.slot !== undefined && ad.slot !== 'any';
}

/** Whether the lot may compete. If not, its ads are added to the losers. */
export function admit<C extends Candidate>(lot: Lot<C>, rules: Rules, space: Space, losers: Loser<C>[]): boolean {
  const refused = lot.ads.some((ad) => refusalOf(ad, rules));
  const reason = refused ? 'bundle_member_refused' : misfitOf(lot, space);
  if (!reason) return true;
  for (const candidate of lot.ads) losers.push({ candidate, reason: refusalOf(candidate, rules) ?? reason });
  return false;
}

export const hasLapsed = ({ latestStartMs }: Lot, startMs: number): boolean =>
  latestStartMs !== undefined && latestStartMs < startMs;

function misfitOf(lot: Lot, space: Space): LossReason | undefined {
  const { ads, durationMs } = lot;
  if (hasLapsed(lot, space.startMs)) return 'expired';
  if (ads.length === 1) return durationMs > space.durationMs ? 'too_long' : undefined;
  if (!slotRulesAgree(ads)) return 'bundle_slot_conflict';
  return durationMs > space.durationMs ? 'bundle_did_not_fit' : undefined;
}

function slotRulesAgree(bundle: Candidate[]): boolean {
  const [ruled, another] = bundle.filter(hasSlotRule);
  if (!ruled) return true;
  if (another) return false;
  return (ruled === bundle[0] && ruled.slot !== 'last') || (ruled === bundle.at(-1) && ruled.slot !== 'first');
}

/** Higher priority, then higher price, then longer, then lower id. */
export function byRank(a: Lot, b: Lot): number {
  return b.priority - a.priority || b.priceMicros - a.priceMicros || b.seconds - a.seconds || (a.id < b.id ? -1 : 1);
}

export function lengthOf(lots: readonly Lot[]): number {
  return lots.reduce((sum, lot) => sum + lot.durationMs, 0);
}

export function take(lot: Lot): void {
  for (const claim of lot.claims) claim.holder = lot;
}

export function release(lot: Lot): void {
  for (const claim of lot.claims) claim.holder = undefined;
}

/** The first of the lot's claims that another lot holds. */
export function clashOf(lot: Lot): Claim | undefined {
  for (const claim of lot.claims) if (claim.holder) return claim;
  return undefined;
}
