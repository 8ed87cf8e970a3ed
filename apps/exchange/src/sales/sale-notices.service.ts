import { Injectable } from '@nestjs/common';
import { cpmToMicros } from '#basics/units';
import { lossCodeOf } from '#formats/openrtb';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import type { Receipt } from '../bid-notices/receipt';
import type { NoticeKind, Sale } from './sale';
import { SaleRecorder } from './sale-recorder';
import { SaleSealer } from './sale-sealer';
import type { NoticeQuery } from './sales.schemas';

/**
 * The most bytes of a bidder's URLs that we seal into a notice URL. It keeps ours under the 8 KiB that proxies allow.
 */
const MAX_CARRIED_BYTES = 4_400;
const DECIMAL = /^(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Keeps only those of the bidder's URLs that a bid notice of this kind leads us to call. */
function trimReceipt({ nurl, burl, lurl, ...price }: Receipt, kind: NoticeKind): Receipt {
  return { ...price, ...{ win: { nurl }, bill: { nurl, burl }, loss: { lurl } }[kind] };
}

/** Says whether a bidder's URLs are short enough to be sealed into ours. */
export function fitsInNoticeUrl({ nurl, burl, lurl, signals }: Receipt): boolean {
  return [
    [nurl, burl, signals],
    [lurl, signals],
  ].every((urls) => Buffer.byteLength(JSON.stringify(urls)) <= MAX_CARRIED_BYTES);
}

/** Returns the clearing price in micros. A partner that leaves the macro unfilled or empty has charged our bid. */
function parseClearingPrice(price: string | undefined, sale: Sale): number {
  if (!price || price.includes('AUCTION_PRICE')) return sale.bidMicros;
  if (DECIMAL.test(price)) return cpmToMicros(Number(price));
  throw ApiError.invalid([{ field: 'price', description: 'must be the clearing price as a plain CPM, such as 12.5' }]);
}

/** Makes the `nurl`, `burl` and `lurl` of our bids, and acts on them when they are called. */
@Injectable()
export class SaleNoticesService {
  private readonly sealer: SaleSealer;

  constructor(
    private readonly config: Config,
    private readonly recorder: SaleRecorder,
  ) {
    this.sealer = new SaleSealer(config.signingKey, config.previousSigningKeys);
  }

  buildUrls(sale: Sale, nowMs: number): { nurl: string; burl: string; lurl: string } {
    const url = (kind: NoticeKind): string => {
      const resold = sale.resold && {
        ...sale.resold,
        receipt: trimReceipt(sale.resold.receipt, kind),
        device: kind === 'bill' ? sale.resold.device : undefined,
      };
      return `${this.config.publicUrl}/openrtb2/${kind}?sale=${this.sealer.seal(kind, { ...sale, resold }, nowMs)}`;
    };
    return {
      nurl: `${url('win')}&price=\${AUCTION_PRICE}`,
      burl: `${url('bill')}&price=\${AUCTION_PRICE}`,
      lurl: `${url('loss')}&reason=\${AUCTION_LOSS}`,
    };
  }

  /** Acts on a supply partner's bid notice. It throws if the URL is forged or has expired. */
  async receive(kind: NoticeKind, { sale: token, price, reason = '' }: NoticeQuery): Promise<void> {
    const opened = this.sealer.open(kind, token, Date.now());
    if (opened.fault) {
      const why = opened.fault === 'expired' ? 'has expired' : 'is not one of ours, or was altered';
      throw new ApiError('PERMISSION_DENIED', `This notice URL ${why}`);
    }
    const { sale } = opened;
    // OpenRTB 2.6 §4.4: an exchange that renders an ad to review it puts AUDIT for the price.
    if (sale.test || price?.toUpperCase() === 'AUDIT') return;
    if (kind === 'win') return this.recorder.recordWin(sale);
    if (kind === 'bill') return this.recorder.recordBilling(sale, parseClearingPrice(price, sale));
    const lossCode = /^\d{1,6}$/.test(reason) ? Number(reason) : lossCodeOf('outbid');
    // Some exchanges call lurl for every bid, with code 0 for the one that won.
    return lossCode === lossCodeOf('won') ? this.recorder.recordWin(sale) : this.recorder.recordLoss(sale, lossCode);
  }
}
