export type SlotRule = 'any' | 'first' | 'last' | 'first-or-last';

/** An ad that competes for a pod. Extend it with whatever you need back: results hold the objects that you gave. */
export interface Candidate {
  /** Unique in one competition. Of two ads that are alike in all else, the lower id wins. */
  id: string;
  /** What one impression earns, as an integer: 20 CPM is 20,000. */
  priceMicros: number;
  /** An integer; higher wins, whatever the price. 0 if absent. */
  priority?: number;
  /** The measured length where it is known, as an integer. */
  durationMs: number;
  /** Ads with the same key never share a pod. */
  creativeKey?: string;
  /** Names or domains, compared without case. */
  advertisers?: readonly string[];
  /** Compared without case. `IAB2` clashes with `IAB2-3`; `IAB2-3` does not clash with `IAB2-4`. */
  categories?: readonly string[];
  slot?: SlotRule;
  /** At most one ad of a group is in a pod. A TrueX ad has `slot: 'first'` and `exclusiveGroup: 'truex'`. */
  exclusiveGroup?: string;
  /**
   * Ads with the same key win or lose as one, at the highest of their priorities, and play back to back in the order
   * given. Whoever put them together answers for separation among them. One end may have a slot rule.
   */
  bundle?: string;
  /** Floors do not apply, as for a house ad. */
  floorExempt?: boolean;
  /**
   * The furthest into the pod, opening bumper included, at which the ad may start. It is negative for an ad that has
   * lapsed already. Ads that could lapse before the pod ends play first, as far as slot rules allow.
   */
  latestStartMs?: number;
  /** Who offers it. A buyer's other offers of the same creative or advertiser never set its price. */
  buyer?: string;
  /** It will pay its `runnerUpMicros`, which is then worth a search of its own. */
  secondPrice?: boolean;
}

export interface PodRules {
  /** The length of the break, bumpers included. */
  durationMs: number;
  /**
   * How far the pod as a whole may run over, and how far one ad may miss the length limits. It is not given again
   * for each ad, or a pod of many short ads could cut seconds from the programme. 500 if absent.
   */
  toleranceMs?: number;
  /** Bumpers do not count. */
  maxAds?: number;
  minAdDurationMs?: number;
  maxAdDurationMs?: number;
  /** The least price of one impression. */
  floorMicros?: number;
  /** The least price for each second of an ad, its length taken to the nearest second. */
  floorMicrosPerSecond?: number;
  /** True if absent. */
  separateCategories?: boolean;
  /** True if absent. */
  separateAdvertisers?: boolean;
  /** Time set aside before the first ad. A pod with no ads has no bumpers. */
  openingBumperMs?: number;
  /** Time set aside after the last ad. */
  closingBumperMs?: number;
  /** Search steps after which the best pod so far is returned unproved. 20,000 if absent. */
  workBudget?: number;
}

export interface PlacedAd<C extends Candidate = Candidate> {
  candidate: C;
  /** From the start of the break. */
  startMs: number;
  /**
   * For second-price clearing: the best price among the losers that could have taken this ad's place, or the ad's
   * floor if that is higher, and never more than its own price. Ads of a bundle share it in proportion to price.
   * For an ad with `secondPrice` it is at least the worth of all that the ad displaced, and such ads together owe at
   * least what they displaced together.
   */
  runnerUpMicros: number;
}

export interface Pod<C extends Candidate = Candidate> {
  /** In playing order. */
  ads: PlacedAd<C>[];
  /** Whether the opening bumper plays, at the start of the break. */
  openingBumper: boolean;
  /** Whether the closing bumper plays, straight after the last ad. */
  closingBumper: boolean;
  /** Where the pod ends, bumpers included. */
  durationMs: number;
}

export type LossReason =
  /** Its price, priority or length is not a usable integer. */
  | 'invalid'
  | 'below_floor'
  /** It would lapse before it could start, alone or beside the ads that won. */
  | 'expired'
  | 'too_short'
  /** Longer than an ad may be, or than the time there is. */
  | 'too_long'
  | 'repeated_creative'
  | 'exclusive_group'
  | 'advertiser_clash'
  | 'category_clash'
  | 'slot_taken'
  | 'max_ads'
  /** The time went to ads that are worth more together. */
  | 'outbid'
  | 'bundle_did_not_fit'
  /** Another ad of its bundle was refused. */
  | 'bundle_member_refused'
  /** Its bundle has a slot rule in the middle, at the wrong end or at both ends. */
  | 'bundle_slot_conflict'
  /** It ranked below the 1,000 ads and bundles that one competition weighs. */
  | 'too_many_candidates'
  /** It had won, but the break turned out shorter. */
  | 'trimmed';

export interface Loser<C extends Candidate = Candidate> {
  candidate: C;
  reason: LossReason;
  /** The id of the winner that it clashed with, or that holds its slot. */
  lostTo?: string;
}

export interface PodResult<C extends Candidate = Candidate> extends Pod<C> {
  /** Every candidate that is not in the pod. */
  losers: Loser<C>[];
  /** The sum of the winners' prices. */
  priceMicros: number;
  /** Whether the search showed that no better pod exists. The pod keeps every rule either way. */
  proved: boolean;
  /** Search steps taken, to compare with `workBudget`. */
  work: number;
}
