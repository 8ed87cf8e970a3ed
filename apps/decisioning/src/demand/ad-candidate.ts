import type { Campaign } from '#domain/campaigns';
import type { SourceFile } from '#domain/decisions';
import type { AuctionBid } from '#domain/events';
import type { Candidate, SlotRule } from '#domain/pods';
import type { PackedAd } from './ad-packer';
import type { Source } from './source-call';

/** An ad that competes for a viewer's pod. Its `priceMicros` ranks it; a bid may be billed at another. */
export interface AdCandidate extends Candidate, Source {
  ad: PackedAd;
  creativeId: string;
  title: string;
  /** Set if the viewer may play the pod as HLS, and the ad has a file to package. */
  file?: SourceFile;
  bid?: AuctionBid;
  /** The Unix time after which the ad may not start, by its bid's `exp` or its VAST's `Expires`. */
  expiresMs?: number;
  /** The source's id in the Global Vendor List, by which consent is judged for the ad's trackers. */
  vendorId?: number;
  /** Set if the ad may be kept as a spare after losing, in case the pod has to be refitted. */
  mayBeSpare?: boolean;
  /** Set when the ad, should it win, has to be reserved against a campaign's goal or frequency caps. */
  reservesFrom?: Campaign;
}

/** What a source states about an ad beyond its VAST, such as its price and priority. */
export interface CandidateTerms
  extends
    Source,
    Pick<
      AdCandidate,
      'priceMicros' | 'priority' | 'bundle' | 'floorExempt' | 'bid' | 'vendorId' | 'mayBeSpare' | 'reservesFrom'
    > {
  exclusiveGroup?: string;
  creativeId?: string;
  advertisers?: string[];
  categories?: string[];
  slot?: SlotRule;
}

type Ranked = Pick<AdCandidate, 'priority' | 'priceMicros'>;

/** Compares candidates so that the best sorts first. */
export const byPriorityThenPrice = (a: Ranked, b: Ranked): number =>
  (b.priority ?? 0) - (a.priority ?? 0) || b.priceMicros - a.priceMicros;
