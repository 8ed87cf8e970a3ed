import type { SourceKind } from '#events';
import {
  blockedLabel,
  domainOf,
  type Refusal,
  type ValidBid,
  type VideoImp,
  type VideoRequest,
  withLength,
} from '#openrtb';
import type { Candidate, SlotRule } from '#pods';
import { type Ad, categoriesOf, creativeKeyOf, durationMsOf, playableAd } from '#vast';
import type { Entry } from '../bidders/bidding';

const SLOT_RULES = { any: 'any', first: 'first', last: 'last', firstOrLast: 'first-or-last' } satisfies Record<
  string,
  SlotRule
>;

export interface Origin {
  sourceKind: SourceKind;
  sourceId: string;
  priority: number;
  /** Set for a bidder's ad. */
  entry?: Entry;
}

/** An ad that competes for one imp of a supply partner. Its `priceMicros` ranks it, and `valid` has what it pays. */
export interface Contender extends Omit<Candidate, 'priority'>, Origin {
  imp: VideoImp;
  ad: Ad;
  valid: ValidBid;
  advertisers: string[];
  categories: string[];
}

/** Holds a bid to what its ad really is: the partner is about to take our word for it. */
export function contenderOf(
  given: Ad,
  stated: ValidBid,
  { request, imp }: { request: VideoRequest; imp: VideoImp },
  origin: Origin & { id: string },
): Contender | Refusal {
  const playability = playableAd(given, { mediaTypes: imp.video.mimes, apiFrameworks: imp.video.api });
  const durationMs = durationMsOf(given);
  if (!playability.playable || !durationMs) return 'unplayable';
  const valid = withLength(stated, durationMs);
  if (typeof valid === 'string') return valid;

  const { ad } = playability;
  const named = ad.advertiser && /^\S+\.\S+$/.test(ad.advertiser) ? [domainOf(ad.advertiser)] : [];
  const advertisers = [...new Set([...valid.advertisers, ...named])];
  const categories = [...new Set([...(valid.bid.cat ?? []), ...categoriesOf(ad)])];
  return (
    blockedLabel(request, advertisers, categories) ?? {
      id: origin.id,
      sourceKind: origin.sourceKind,
      sourceId: origin.sourceId,
      priority: origin.priority,
      entry: origin.entry,
      imp,
      ad,
      valid,
      advertisers,
      categories,
      priceMicros: Math.round(valid.priceMicros * (origin.entry?.bidder.priceAdjustment ?? 1)),
      // The partner adds up the whole seconds that we state.
      durationMs: Math.max(1, Math.round(durationMs / 1000)) * 1000,
      creativeKey: creativeKeyOf(ad),
      slot: SLOT_RULES[valid.position],
    }
  );
}
