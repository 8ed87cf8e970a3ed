import type { Campaign } from '#domain/campaigns';
import type { SourceKind } from '#domain/events';
import type { Candidate, SlotRule } from '#domain/pods';
import {
  blockedLabel,
  domainOf,
  type Refusal,
  type ValidBid,
  type VideoImp,
  type VideoRequest,
  withLength,
} from '#formats/openrtb';
import { type Ad, creativeKeyOf, durationMsOf, labelsOf, listsAdvertiser, playableAd } from '#formats/vast';
import type { BidderCandidate } from '../bidders/bidding.service';
import { toSecureAd } from './secure-ad';

/** `Advertiser` holds a name or a domain. Either can be blocked, but only a domain can be passed on as `adomain`. */
const DOMAIN = /^\S[^\s.]*\.\S+$/;

const SLOT_RULES = { any: 'any', first: 'first', last: 'last', firstOrLast: 'first-or-last' } satisfies Record<
  string,
  SlotRule
>;

/** Says where a candidate's ad comes from, and on what terms. */
export interface CandidateSource {
  id: string;
  sourceKind: SourceKind;
  sourceId: string;
  priority: number;
  /** The bid behind the ad, if it is a bidder's. */
  resoldBid?: BidderCandidate;
  /** The campaign behind the ad, if it is a campaign's. */
  campaign?: Campaign;
  /** When our bid expires, if that is sooner than usual. */
  expiresMs?: number;
  /** For a bidder's ad, the channel's `delivery.signatureParams`, which the creative's key leaves out of a URL. */
  signatureParams?: readonly string[];
}

/** An ad that competes for one imp of a supply partner. `priceMicros` ranks it, and `valid` has what it pays. */
export interface SupplyCandidate extends Omit<Candidate, 'priority'>, CandidateSource {
  imp: VideoImp;
  ad: Ad;
  valid: ValidBid;
  advertisers: string[];
  categories: string[];
}

/**
 * Checks the ad itself against the imp, and not just what its bid states, because the partner relies on what our bid
 * states. Returns the candidate, or the reason to refuse it.
 */
export function toSupplyCandidate(
  sourceAd: Ad,
  stated: ValidBid,
  { request, imp }: { request: VideoRequest; imp: VideoImp },
  source: CandidateSource,
): SupplyCandidate | Refusal {
  const allowed = imp.secure ? toSecureAd(sourceAd) : sourceAd;
  if (!allowed) return 'not_secure';
  const playability = playableAd(allowed, { mediaTypes: imp.video.mimes, apiFrameworks: imp.video.api });
  if (!playability.playable) return 'unplayable';
  const { ad } = playability;
  const durationMs = durationMsOf(ad);
  if (!durationMs) return 'unplayable';
  const valid = withLength(stated, durationMs);
  if (typeof valid === 'string') return valid;

  const labels = labelsOf(ad);
  const domains = labels.advertisers.filter((name) => DOMAIN.test(name)).map(domainOf);
  const advertisers = [...new Set([...valid.advertisers, ...domains])];
  const categories = [...new Set([...(valid.bid.cat ?? []), ...labels.categories])];
  const named = imp.pmp?.deals?.find(({ id }) => id === valid.dealId)?.wadomain;
  if (named?.length && !domains.every((domain) => listsAdvertiser(named, domain))) return 'not_allowed_in_deal';
  return (
    blockedLabel(request, [...valid.advertisers, ...labels.advertisers], categories) ?? {
      id: source.id,
      sourceKind: source.sourceKind,
      sourceId: source.sourceId,
      priority: source.priority,
      resoldBid: source.resoldBid,
      campaign: source.campaign,
      expiresMs: source.expiresMs,
      imp,
      ad,
      valid,
      advertisers,
      categories,
      priceMicros: Math.round(valid.priceMicros * (source.resoldBid?.bidder.priceAdjustment ?? 1)),
      // The length is rounded because the partner adds up the whole seconds that we state.
      durationMs: Math.max(1, Math.round(durationMs / 1000)) * 1000,
      creativeKey: creativeKeyOf(ad, source.signatureParams),
      slot: SLOT_RULES[valid.position],
    }
  );
}
