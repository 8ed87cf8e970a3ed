import { DAY_MS } from '#basics/units';
import type { SourceKind } from '#domain/events';
import type { Receipt } from '../bid-notices/receipt';

/** The bid notices that a supply partner sends us. Each name is also the last part of its route. */
export const NOTICE_KINDS = ['win', 'loss', 'bill'] as const;
export type NoticeKind = (typeof NOTICE_KINDS)[number];

/** How long our notice URLs and the beacons in our bids work. */
export const SALE_LIFE_MS = DAY_MS;

/** What a bidder's billing notice may say of the viewer's device. */
interface BilledDevice {
  ip?: string;
  ua?: string;
  /** The address to give a host that `burl` redirects to, if that host may not be given `ip`. */
  redirectIp?: string;
}

/**
 * A bid of ours to a supply partner. It is sealed into our notice URLs, so fields may be added but never renamed or
 * removed.
 */
export interface Sale {
  id: string;
  /** The day on which we bid, counted from the Unix epoch. */
  day: number;
  network: string;
  keyId: string;
  channelId?: number;
  assetKey?: string;
  sourceKind: SourceKind;
  sourceId: string;
  creativeId: string;
  durationMs: number;
  /** The currency in which we bid. */
  currency: string;
  bidMicros: number;
  /** What the ad's source pays us, in the same currency. It is set only where it is not what we bid. */
  revenueMicros?: number;
  /** The bid has a reservation in its campaign's goal. */
  reserved?: boolean;
  /** This is set for a bidder's ad. `priceMicros` is what the bidder is to pay us, in its receipt's currency. */
  resold?: { receipt: Receipt; priceMicros: number; device?: BilledDevice };
  /** The bid answered a test request, so its bid notices are accepted but have no effect. */
  test?: boolean;
}

/** A sale with the price at which it cleared. */
export type BookedSale = Sale & { priceMicros: number; timeMs: number };

export const revenueMicrosOf = ({ revenueMicros, bidMicros }: Sale): number => revenueMicros ?? bidMicros;
