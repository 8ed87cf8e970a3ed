import type { AuctionBid, AuctionResult } from '#domain/events';

/** Of text, for one viewer and for one event. Escaped in JSON at its very worst, that still fits in a record. */
export const MAX_REPLY_CHARACTERS = 1_000_000;
/** For a bid's other fields, or a viewer's list of calls and refusals. */
const OVERHEAD_CHARACTERS = 500;

export const estimateBidSize = ({ markup, macros = {}, receipt = '', advertisers, categories }: AuctionBid): number =>
  markup.length +
  receipt.length +
  [...advertisers, ...categories, ...Object.values(macros)].join().length +
  OVERHEAD_CHARACTERS;

/** Shares viewers' results among events, so that none is too large for Kafka. */
export function splitReply(results: AuctionResult[]): AuctionResult[][] {
  const parts: AuctionResult[][] = [];
  let room = 0;
  for (const result of results) {
    const others = (result.refused.length + result.calls.length + 1) * OVERHEAD_CHARACTERS;
    const size = result.bids.reduce((sum, bid) => sum + estimateBidSize(bid), others);
    if (size > room) {
      parts.push([]);
      room = MAX_REPLY_CHARACTERS;
    }
    parts.at(-1)?.push(result);
    room -= size;
  }
  return parts;
}
