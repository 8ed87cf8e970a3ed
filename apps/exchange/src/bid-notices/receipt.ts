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

/** All that is needed to send a bid's notices later. It is stored with decisions, so fields may only be added. */
export interface Receipt extends BidPrice {
  /** The channel's, in which `bidMicros` is. */
  currency: string;
  nurl?: string;
  burl?: string;
  lurl?: string;
  /** Filled in only as a notice is sent, since until then a macro such as `${GDPR_CONSENT_7}` names the recipient. */
  signals?: PrivacySignals;
}

const KNOWN_LATER = [...PRICE_MACROS, 'LOSS', 'IMP_TS'];

export function buildReceipt(
  valid: ValidBid,
  { auctionId, viewer }: { auctionId: string; viewer: ViewerSignals },
  currency: string,
): Receipt {
  const { adm, nurl, burl, lurl } = valid.bid;
  const values = macrosOf(valid, auctionId);
  const prepare = (url: string | undefined) => (url ? fillMacros(url, values, KNOWN_LATER) : undefined);
  // A nurl that gave the markup has been called already.
  return {
    ...valid.price,
    currency,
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

/** A loser is not told what the winner paid. */
export const lossNoticeUrl = ({ lurl, signals }: Receipt, lossCode: number): string | undefined =>
  lurl && fillMacros(fillPrivacyMacros(lurl, signals), { LOSS: lossCode });
