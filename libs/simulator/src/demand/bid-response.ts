import { z } from 'zod';
import { type RenderAd, vastDocument } from '#formats/vast';
import { brandDomainOf } from './ad-markup';
import type { Creative } from './catalogue';

export interface BidderAd {
  creative: Creative;
  render: RenderAd;
}

const requestSchema = z.object({ id: z.string(), imp: z.tuple([z.object({ id: z.string() })], z.unknown()) });

/** Builds an OpenRTB 2.6 response with a bid for each ad, priced within 20% of the ad's usual CPM. */
export function buildBidResponse(
  requestText: string,
  seat: string,
  ads: readonly BidderAd[],
  noticeUrl: string,
): string {
  const { id, imp } = requestSchema.parse(JSON.parse(requestText));
  const bid = ads.map(({ creative, render }, index) => ({
    id: String(index + 1),
    impid: imp[0].id,
    price: Number((creative.cpm * (0.8 + Math.random() * 0.4)).toFixed(2)),
    crid: creative.id,
    adomain: [brandDomainOf(creative)],
    cat: [creative.category],
    adm: vastDocument([render([encodeURIComponent(id)])], '4.2'),
    burl: `${noticeUrl}?event=billing&auction=\${AUCTION_ID}&price=\${AUCTION_PRICE}`,
  }));
  return JSON.stringify({ id, cur: 'USD', seatbid: [{ seat, bid }] });
}
