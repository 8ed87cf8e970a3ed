import { clearedAt, fillMacros, macrosOf, PRICE_MACROS, priceMacros, type ValidBid } from '#formats/openrtb';

/**
 * Matches a wrapper's URL, from its tag to the next closing tag. It also stops at the end of the text, so that broken
 * markup is still scanned only once.
 */
const WRAPPED_URL = /<(?:\w+:)?VASTAdTagURI\b[^]*?(?:<\/|$)/gi;

export const mayHoldWrapper = (markup: string): boolean => /<(\w+:)?Wrapper/i.test(markup);

/** Returns the values of the auction macros for a bid that wins at the most that it can pay. */
export function markupMacros(valid: ValidBid, auctionId: string) {
  return { ...macrosOf(valid, auctionId), ...priceMacros(clearedAt(valid.price, valid.priceMicros)), LOSS: 0 };
}

/**
 * Fills the auction macros in a bid's markup. In a second-price auction the price macros are left for later, except in
 * a wrapper's URL, which is called before any price has cleared.
 */
export function fillMarkup(markup: string, valid: ValidBid, auctionId: string): string {
  if (!markup.includes('AUCTION_')) return markup;
  const values = markupMacros(valid, auctionId);
  if (valid.clearing !== 'second') return fillMacros(markup, values);
  return fillMacros(markup, values, PRICE_MACROS).replace(WRAPPED_URL, (url) => fillMacros(url, values));
}
