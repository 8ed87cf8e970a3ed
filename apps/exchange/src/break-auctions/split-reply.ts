import type { AuctionBid, AuctionResult } from '#domain/events';

/**
 * The most text that one viewer's bids, and one event, may hold. It still fits in a Kafka record if JSON escapes every
 * character.
 */
export const MAX_REPLY_CHARACTERS = 1_000_000;
/** The allowance for a bid's other fields, and for each of a viewer's calls and refusals. */
const OVERHEAD_CHARACTERS = 500;

/** Returns about how many characters the bid takes up in an event. */
export const estimateBidSize = ({ markup, macros = {}, receipt = '', advertisers, categories }: AuctionBid): number =>
  markup.length +
  receipt.length +
  [...advertisers, ...categories, ...Object.values(macros)].join().length +
  OVERHEAD_CHARACTERS;

/** Splits the results into parts that each fit in one event. One viewer's result is never split. */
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
