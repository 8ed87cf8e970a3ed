import {
  type BidPrice,
  clearedAt,
  fillMacros,
  macrosOf,
  PRICE_MACROS,
  priceMacros,
  type ValidBid,
} from '#formats/openrtb';
import type { ViewerSignals } from '#formats/privacy';
import { fillPrivacyMacros, pickPrivacySignals, type PrivacySignals } from './privacy-macros';

/**
 * All that is needed to send a bid's win, loss and billing notices later. It is stored with decisions and sealed into
 * notice URLs, so fields may be added but never renamed or removed.
 */
export interface Receipt extends BidPrice {
  /** The channel's currency, which is that of `bidMicros`. */
  currency: string;
  nurl?: string;
  burl?: string;
  lurl?: string;
  /**
   * The viewer's privacy signals. They go into a URL only as its bid notice is sent, because until then a macro such as
   * `${GDPR_CONSENT_7}` shows which vendor the URL belongs to.
   */
  signals?: PrivacySignals;
}

/** The auction macros whose values are not known until a bid notice is sent. */
const KNOWN_LATER = [...PRICE_MACROS, 'LOSS', 'IMP_TS'];

/** Builds a bid's receipt. Its URLs have every auction macro filled whose value is already known. */
export function buildReceipt(
  valid: ValidBid,
  { auctionId, viewer }: { auctionId: string; viewer: ViewerSignals },
  currency: string,
): Receipt {
  const { adm, nurl, burl, lurl } = valid.bid;
  const values = macrosOf(valid, auctionId);
  const prepare = (url: string | undefined) => (url ? fillMacros(url, values, KNOWN_LATER) : undefined);
  return {
    ...valid.price,
    currency,
    // Without `adm`, the `nurl` has already been called for the markup, so no win notice follows.
    nurl: prepare(adm?.trim() ? nurl : undefined),
    burl: prepare(burl),
    lurl: prepare(lurl),
    signals: pickPrivacySignals([nurl, burl, lurl], viewer),
  };
}

const winningMacros = (receipt: Receipt, priceMicros: number) => ({
  ...priceMacros(clearedAt(receipt, priceMicros)),
  LOSS: 0,
});

export const winNoticeUrl = (receipt: Receipt, priceMicros: number): string | undefined =>
  receipt.nurl && fillMacros(fillPrivacyMacros(receipt.nurl, receipt.signals), winningMacros(receipt, priceMicros));

export const billingNoticeUrl = (receipt: Receipt, priceMicros: number, timeMs: number): string | undefined =>
  receipt.burl &&
  fillMacros(fillPrivacyMacros(receipt.burl, receipt.signals), {
    ...winningMacros(receipt, priceMicros),
    IMP_TS: timeMs,
  });

/** The price macros are emptied, since a loser is not told what the winner paid. */
export const lossNoticeUrl = ({ lurl, signals }: Receipt, lossCode: number): string | undefined =>
  lurl && fillMacros(fillPrivacyMacros(lurl, signals), { LOSS: lossCode });
