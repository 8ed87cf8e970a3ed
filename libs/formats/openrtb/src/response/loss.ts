/** The reasons for refusing a bid, each with its code for `${AUCTION_LOSS}` from OpenRTB's list of loss reasons. */
const REFUSALS = {
  expired: 2,
  invalid_bid: 3,
  unknown_imp: 3,
  no_rate: 3,
  above_ceiling: 3,
  grouped_bids: 3,
  too_large: 3,
  unknown_deal: 4,
  wrong_auction: 5,
  missing_markup: 7,
  bad_price: 9,
  below_floor: 100,
  below_deal_floor: 101,
  deal_required: 4,
  blocked_seat: 104,
  wrong_duration: 200,
  bad_markup: 204,
  unplayable: 204,
  blocked_advertiser: 205,
  blocked_app: 206,
  not_secure: 207,
  blocked_category: 209,
  blocked_attribute: 210,
  not_allowed_in_deal: 213,
};

/** A reason for refusing a bid. `lossCodeOf` returns its OpenRTB code. */
export type Refusal = keyof typeof REFUSALS;

/** The loss codes of bids that went on to compete for a pod. */
const POD_LOSSES = {
  won: 0,
  invalid: 3,
  superseded: 2,
  trimmed: 2,
  too_short: 200,
  too_long: 200,
  advertiser_clash: 205,
  category_clash: 209,
};

/** The loss codes of winners that were left out when the viewer was given the pod. */
const LEFT_OUT = {
  called_off: 2,
  source_removed: 2,
  did_not_fit: 2,
  not_in_vast: 2,
  blocked: 200,
  pod_rules: 200,
  not_ready: 2,
  no_media: 2,
  media_failed: 204,
};

const LOST_TO_HIGHER_BID = 102;
const CODES = new Map(Object.entries({ ...REFUSALS, ...POD_LOSSES, ...LEFT_OUT }));

/**
 * Returns OpenRTB's loss code for a reason, as the value of `${AUCTION_LOSS}`. Any reason without a code of its own
 * means that a better ad won, which is 102.
 *
 * @example
 * ```ts
 * import { lossCodeOf } from 'breakwater/openrtb';
 *
 * lossCodeOf('below_floor'); // => 100
 * lossCodeOf('outbid'); // => 102
 * ```
 */
export const lossCodeOf = (reason: string): number => CODES.get(reason) ?? LOST_TO_HIGHER_BID;
