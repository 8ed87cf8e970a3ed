import { findRefusal, nominalSecondsOf, type Rules } from './rules';
import type { Candidate, Loser, LossReason, SlotRule } from './types';

/** Something that only one group in a pod can hold, such as a creative, an advertiser, a category or the first slot. */
export interface Exclusion {
  readonly reason: LossReason;
  readonly sharedBy: CandidateGroup[];
  holder: CandidateGroup | undefined;
}

/** Candidates that win or lose together: either a single ad, or all the ads of a bundle. */
export interface CandidateGroup<C extends Candidate = Candidate> {
  readonly id: string;
  readonly ads: C[];
  readonly exclusions: Exclusion[];
  priority: number;
  priceMicros: number;
  durationMs: number;
  seconds: number;
  slot: SlotRule;
  latestStartMs: number | undefined;
}

/** The time, ad count and end slots that are available to be filled. */
export interface FillConstraints {
  /** Where in the pod the first ad starts. */
  startMs: number;
  durationMs: number;
  ads: number;
  firstOpen: boolean;
  lastOpen: boolean;
  /** The groups that the pod already has. `durationMs` and `ads` do not include them. */
  kept: readonly CandidateGroup[];
}

/** Makes one group of each bundle and of each other ad, in the order in which they first appear. */
export function groupCandidates<C extends Candidate>(candidates: readonly C[]): CandidateGroup<C>[] {
  const groups: CandidateGroup<C>[] = [];
  let bundles: Map<string, CandidateGroup<C>> | undefined;
  for (const ad of candidates) {
    const { id, priceMicros, durationMs, bundle, latestStartMs, priority = 0, slot = 'any' } = ad;
    const begun = bundle ? bundles?.get(bundle) : undefined;
    if (begun) {
      extend(begun, ad);
      continue;
    }
    const seconds = nominalSecondsOf(ad);
    const group: CandidateGroup<C> = {
      id,
      ads: [ad],
      exclusions: [],
      priority,
      priceMicros,
      durationMs,
      seconds,
      slot,
      latestStartMs,
    };
    if (bundle) (bundles ??= new Map()).set(bundle, group);
    groups.push(group);
  }
  return groups;
}

function extend<C extends Candidate>(bundle: CandidateGroup<C>, ad: C): void {
  if (hasSlotRule(ad)) bundle.slot = 'last';
  else if (bundle.slot === 'first-or-last') bundle.slot = 'first';
  if (ad.latestStartMs !== undefined) {
    bundle.latestStartMs = Math.min(bundle.latestStartMs ?? Infinity, ad.latestStartMs - bundle.durationMs);
  }
  bundle.ads.push(ad);
  bundle.priority = Math.max(bundle.priority, ad.priority ?? 0);
  bundle.priceMicros += ad.priceMicros;
  bundle.durationMs += ad.durationMs;
  bundle.seconds += nominalSecondsOf(ad);
}

function hasSlotRule(ad: Candidate): boolean {
  return ad.slot !== undefined && ad.slot !== 'any';
}

/** Returns whether the group may compete. If it may not, its ads are added to the losers. */
export function checkEligible<C extends Candidate>(
  group: CandidateGroup<C>,
  rules: Rules,
  constraints: FillConstraints,
  losers: Loser<C>[],
): boolean {
  const refused = group.ads.some((ad) => findRefusal(ad, rules));
  const reason = refused ? 'bundle_member_refused' : findMisfit(group, constraints);
  if (!reason) return true;
  for (const candidate of group.ads) losers.push({ candidate, reason: findRefusal(candidate, rules) ?? reason });
  return false;
}

export const hasExpired = ({ latestStartMs }: CandidateGroup, startMs: number): boolean =>
  latestStartMs !== undefined && latestStartMs < startMs;

function findMisfit(group: CandidateGroup, constraints: FillConstraints): LossReason | undefined {
  const { ads, durationMs } = group;
  if (hasExpired(group, constraints.startMs)) return 'expired';
  if (ads.length === 1) return durationMs > constraints.durationMs ? 'too_long' : undefined;
  if (!slotRulesAgree(ads)) return 'bundle_slot_conflict';
  return durationMs > constraints.durationMs ? 'bundle_did_not_fit' : undefined;
}

function slotRulesAgree(bundle: Candidate[]): boolean {
  const [ruled, another] = bundle.filter(hasSlotRule);
  if (!ruled) return true;
  if (another) return false;
  return (ruled === bundle[0] && ruled.slot !== 'last') || (ruled === bundle.at(-1) && ruled.slot !== 'first');
}

/** Sorts by higher priority, then higher price, then greater length, then lower id. */
export function byRank(a: CandidateGroup, b: CandidateGroup): number {
  return b.priority - a.priority || b.priceMicros - a.priceMicros || b.seconds - a.seconds || (a.id < b.id ? -1 : 1);
}

export function totalDurationMs(groups: readonly CandidateGroup[]): number {
  return groups.reduce((sum, group) => sum + group.durationMs, 0);
}

export function holdExclusions(group: CandidateGroup): void {
  for (const exclusion of group.exclusions) exclusion.holder = group;
}

export function releaseExclusions(group: CandidateGroup): void {
  for (const exclusion of group.exclusions) exclusion.holder = undefined;
}

/** Returns the first of the group's exclusions that another group holds, if any. */
export function findClash(group: CandidateGroup): Exclusion | undefined {
  for (const exclusion of group.exclusions) if (exclusion.holder) return exclusion;
  return undefined;
}
