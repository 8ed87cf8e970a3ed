import type { SourceKind } from '#domain/events';
import type { Receipt } from '../bid-notices/receipt';

export const NOTICE_KINDS = ['win', 'loss', 'bill'] as const;
export type NoticeKind = (typeof NOTICE_KINDS)[number];

/** How long our notice URLs and the beacons in our bids work. */
export const SALE_LIFE_MS = 24 * 3_600_000;

interface BilledDevice {
  ip?: string;
  ua?: string;
  /** The address for a host that `burl` redirects to, if that may not have `ip`. */
  redirectIp?: string;
}

/** A bid of ours to a supply partner. It travels in our notice URLs, so fields may only be added. */
export interface Sale {
  id: string;
  /** Of the bid. */
  day: number;
  network: string;
  keyId: string;
  channelId?: number;
  assetKey?: string;
  sourceKind: SourceKind;
  sourceId: string;
  creativeId: string;
  durationMs: number;
  /** What we bid. */
  currency: string;
  bidMicros: number;
  /** What the ad's source pays us, in the same currency. It is set only where it is not what we bid. */
  revenueMicros?: number;
  /** It holds a place in its campaign's goal. */
  reserved?: boolean;
  /** For a bidder's ad: what the bidder is to pay us, in its receipt's currency, and what its `burl` may be told. */
  resold?: { receipt: Receipt; priceMicros: number; device?: BilledDevice };
  /** Its notices are accepted, and have no effect. */
  test?: boolean;
}

/** A sale with the price at which it cleared. */
export type BookedSale = Sale & { priceMicros: number; timeMs: number };

export const revenueMicrosOf = ({ revenueMicros, bidMicros }: Sale): number => revenueMicros ?? bidMicros;
