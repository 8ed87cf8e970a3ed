/**
 * OpenRTB 2.5 and 2.6 for video, including ad pods. These functions only read, shape and check messages. The caller
 * sends them.
 *
 * - To sell, build a request with `viewerFields`, and adapt it to each bidder with `shapePods`, `restrictRequest` and
 *   `toVersion25`.
 * - Read each answer with `readBidResponse`, and check each bid with `judgeBid`.
 * - Price a winner with `clearingMicros`, and fill in its bid notices with `fillMacros`.
 * - To bid, read a seller's request with `readBidRequest`.
 *
 * Fields on the wire keep OpenRTB's names and units. Prices named `…Micros` are millionths of a currency unit for one
 * impression, so 20 CPM is 20,000.
 *
 * @packageDocumentation
 */

export { fillMacros, type MacroValues, PRICE_MACROS, priceMacros } from './macros';
export { AUCTION_TYPES, bidRequestSchema, isDynamic, SLOTS } from './request/bid-request';
export type { BidRequest, Deal, Video, VideoImp, VideoRequest } from './request/bid-request';
export { withOneFormOfFloor } from './request/length-floors';
export { shapePods } from './request/shape-pod';
export { readBidRequest, toVersion25 } from './request/versions';
export { restrictRequest, viewerFields, viewerOf } from './request/viewer';
export { type Bid, readBidResponse, type SeatedBid } from './response/bid-response';
export { blockedLabel, domainOf } from './response/blocks';
export { decodeMarkup } from './response/decode-markup';
export { judgeBid, macrosOf, type Terms, type ValidBid, withLength } from './response/judge-bid';
export { floorForLength } from './response/length-rules';
export { lossCodeOf, type Refusal } from './response/loss';
export { type BidPrice, clearedAt, clearingMicros, floorMicrosOf, priceMicrosOf } from './response/price';
