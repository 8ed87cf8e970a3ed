/** Where in the pod an ad must play. */
export type SlotRule = 'any' | 'first' | 'last' | 'first-or-last';

/**
 * An ad that competes for a pod. Extend it with any fields of your own, since results hold the objects that you passed.
 */
export interface Candidate {
  /** An id that is unique among the candidates. Of two ads that are alike in all else, the lower id wins. */
  id: string;
  /** What one impression earns, as an integer: 20 CPM is 20,000. */
  priceMicros: number;
  /** An integer, 0 by default. A higher priority wins, whatever the price. */
  priority?: number;
  /** The ad's length as an integer. Give the measured length where it is known. */
  durationMs: number;
  /** Ads with the same key never share a pod. */
  creativeKey?: string;
  /** The advertisers' names or domains, which are compared without regard to case. */
  advertisers?: readonly string[];
  /**
   * The category codes, which are compared without regard to case. `IAB2` clashes with `IAB2-3`, but `IAB2-3` does not
   * clash with `IAB2-4`.
   */
  categories?: readonly string[];
  slot?: SlotRule;
  /** At most one ad of a group is in a pod. A TrueX ad has `slot: 'first'` and `exclusiveGroup: 'truex'`. */
  exclusiveGroup?: string;
  /**
   * Ads with the same key win or lose as one, at the highest of their priorities, and play back to back in the order
   * given. Separation among them is not checked. The ad at one end may have a slot rule.
   */
  bundle?: string;
  /** Whether the ad is exempt from floors, as a house ad is. */
  floorExempt?: boolean;
  /**
   * The furthest into the pod, opening bumper included, at which the ad may start. It is negative for an ad that has
   * already expired. Ads that could expire before the pod ends play first, as far as slot rules allow.
   */
  latestStartMs?: number;
  /** Who bids with this ad. A buyer's other bids for the same creative or advertiser never set its price. */
  buyer?: string;
  /** Whether the ad will pay its `runnerUpMicros`. If so, a further search works out the value of what it displaced. */
  secondPrice?: boolean;
}

/** The rules that a pod must keep. */
export interface PodRules {
  /** The length of the break, bumpers included. */
  durationMs: number;
  /**
   * How far the pod as a whole may run over, and how far one ad may miss the length limits. The overrun is not allowed
   * again for each ad, or a pod of many short ads could cut seconds from the programme. The default is 500.
   */
  toleranceMs?: number;
  /** The most ads that the pod may have. Bumpers do not count. */
  maxAds?: number;
  minAdDurationMs?: number;
  maxAdDurationMs?: number;
  /** The least price of one impression. */
  floorMicros?: number;
  /** The least price for each second of an ad, its length taken to the nearest second. */
  floorMicrosPerSecond?: number;
  /** Whether ads that share a category are kept out of the same pod. The default is true. */
  separateCategories?: boolean;
  /** Whether ads that share an advertiser are kept out of the same pod. The default is true. */
  separateAdvertisers?: boolean;
  /** Time set aside before the first ad. A pod with no ads has no bumpers. */
  openingBumperMs?: number;
  /** Time set aside after the last ad. */
  closingBumperMs?: number;
  /** The number of search steps after which the best pod so far is returned unproved. The default is 20,000. */
  workBudget?: number;
}

/** An ad that has won a place in a pod. */
export interface PlacedAd<C extends Candidate = Candidate> {
  candidate: C;
  /** When the ad starts, counted from the start of the break. */
  startMs: number;
  /**
   * The price for second-price clearing. It is the best price among the losers that could have taken this ad's place,
   * or the ad's floor if that is higher, and never more than its own price. Ads of a bundle share it in proportion to
   * price. For an ad with `secondPrice` it is at least the value of all that the ad displaced, and such ads together
   * owe at least what they displaced together.
   */
  runnerUpMicros: number;
}

/** The ads and bumpers that fill a break. */
export interface Pod<C extends Candidate = Candidate> {
  /** The ads in playing order. */
  ads: PlacedAd<C>[];
  /** Whether the opening bumper plays, at the start of the break. */
  openingBumper: boolean;
  /** Whether the closing bumper plays, straight after the last ad. */
  closingBumper: boolean;
  /** Where the pod ends, bumpers included. */
  durationMs: number;
}

/** Why a candidate is not in the pod. */
export type LossReason =
  /** Its price, priority or length is not a usable integer. */
  | 'invalid'
  | 'below_floor'
  /** It would expire before it could start, alone or beside the ads that won. */
  | 'expired'
  | 'too_short'
  /** It is longer than an ad may be, or than the time that is available. */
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
  /** It ranked below the 1,000 ads and bundles that one search considers. */
  | 'too_many_candidates'
  /** It had won, but the break turned out shorter. */
  | 'trimmed';

/** A candidate that is not in the pod, with the reason. */
export interface Loser<C extends Candidate = Candidate> {
  candidate: C;
  reason: LossReason;
  /** The id of the winner that it clashed with, or that holds its slot. */
  lostTo?: string;
}

/** The result of `solvePod` or `refitPod`: the pod, and an account of how it was chosen. */
export interface PodResult<C extends Candidate = Candidate> extends Pod<C> {
  /** Every candidate that is not in the pod. */
  losers: Loser<C>[];
  /** The sum of the winners' prices. */
  priceMicros: number;
  /** Whether the search showed that no better pod exists. The pod keeps every rule either way. */
  proved: boolean;
  /** The number of search steps taken, to compare with `workBudget`. */
  work: number;
}
