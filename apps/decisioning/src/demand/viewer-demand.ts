import { chooseSourceFile, type SourceFile } from '#domain/decisions';
import type { Session } from '#domain/sessions';
import {
  type Ad,
  creativeKeyOf,
  durationMsOf,
  findBlock,
  infillionFormatOf,
  labelsOf,
  linearsOf,
  playableAd,
} from '#formats/vast';
import type { AdCandidate, CandidateTerms } from './ad-candidate';
import type { DecisionBatch } from './decision-batch';
import type { Source, SourceCall } from './source-call';

const MAX_ID_LENGTH = 128;
const MAX_DETAIL_LENGTH = 200;
const NOT_LINEAR = 'the ad has no linear creative with a duration, so it cannot fill a break';
const SEVERAL_VIDEOS = 'the ad has several linear creatives, and in HLS only the first would play';
/** The nearest codes of VAST 4.2 §2.3.6.3, which has none for a blocked advertiser or a stale ad. */
const ERROR_CODES = { blocked_advertiser: 200, linearity: 201, blocked_category: 205, expired: 900 };

/** An ad or a bid that was refused before it could compete. */
export interface Refusal extends Source {
  reason: string;
  detail?: string;
  creativeId?: string;
  priceMicros?: number;
  /** Set for a bid whose result the exchange has yet to be told. */
  receipt?: string;
}

function chooseCreativeId(ad: Ad): string {
  const creative = ad.creatives.find(({ linear }) => linear);
  const universal = creative?.universalAdIds.find(({ value }) => value.toLowerCase() !== 'unknown')?.value;
  return creative?.id || creative?.adId || universal || ad.id || 'unknown';
}

const concatLabels = (own: readonly string[], more: readonly string[] = []): string[] | undefined =>
  own.length + more.length === 0 ? undefined : [...own, ...more];

const earlier = (a?: number, b?: number): number | undefined =>
  a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);

/** Collects what demand had for one viewer: the candidates, the refused ads, and the outcome of each call. */
export class ViewerDemand {
  readonly candidates: AdCandidate[] = [];
  readonly refusals: Refusal[] = [];
  readonly calls: SourceCall[] = [];
  /** The ads that were refused only because they would not last until the break. */
  readonly expiringTooSoon: { priceMicros: number; expiresMs: number }[] = [];

  constructor(
    readonly session: Session,
    private readonly batch: DecisionBatch,
  ) {}

  /**
   * Adds the ad as a candidate, without the parts that this viewer's player cannot run. Returns the VAST error code if
   * the ad is refused, or else undefined.
   */
  addCandidate(received: Ad, terms: CandidateTerms): number | undefined {
    const { mimes: mediaTypes, apiFrameworks } = this.session.device;
    const { sourceKind, sourceId, priceMicros, bid } = terms;
    const creativeId = (terms.creativeId ?? chooseCreativeId(received)).slice(0, MAX_ID_LENGTH).toWellFormed();
    const refuse = (reason: string, detail: string, code: number): number => {
      this.refuse({ sourceKind, sourceId, creativeId, priceMicros, receipt: bid?.receipt, reason, detail });
      return code;
    };
    const { channel, airMs } = this.batch.breakToFill;

    const labels = labelsOf(received);
    const advertisers = concatLabels(labels.advertisers, terms.advertisers);
    const categories = concatLabels(labels.categories, terms.categories);
    const block = findBlock(channel.settings.auction, { advertisers, categories });
    if (block) return refuse(block.reason, block.detail, ERROR_CODES[block.reason]);

    const expiresMs = earlier(received.expiresMs, bid?.expiresMs);
    if (expiresMs !== undefined && expiresMs < airMs) {
      this.expiringTooSoon.push({ priceMicros: terms.priceMicros, expiresMs });
      return refuse('expired', `it expires ${(airMs - expiresMs) / 1000} s before the break`, ERROR_CODES.expired);
    }

    const playability = playableAd(received, { mediaTypes, apiFrameworks });
    if (!playability.playable) return refuse('unplayable', playability.reason, playability.code);
    const { ad } = playability;
    const durationMs = durationMsOf(ad);
    if (!durationMs) return refuse('unplayable', NOT_LINEAR, ERROR_CODES.linearity);
    const file = this.chooseHlsFile(ad);
    if (file && linearsOf(ad).length > 1) return refuse('unplayable', SEVERAL_VIDEOS, ERROR_CODES.linearity);
    const isTruex = infillionFormatOf(ad) === 'truex';
    const creativeKey = creativeKeyOf(ad, channel.settings.delivery.signatureParams);
    this.candidates.push({
      // Ids sort in order of arrival, so that of two equal ads the source's first choice wins.
      id: `${sourceKind}:${sourceId}:${String(this.candidates.length + this.refusals.length).padStart(3, '0')}`,
      sourceKind,
      sourceId,
      priceMicros,
      bid,
      buyer: bid?.bidderId,
      secondPrice: bid?.clearing === 'second',
      priority: terms.priority,
      bundle: terms.bundle,
      floorExempt: terms.floorExempt,
      reservesFrom: terms.reservesFrom,
      ad: this.batch.packer.pack(ad, creativeKey),
      title: ad.title,
      file,
      creativeId,
      durationMs,
      creativeKey,
      advertisers,
      categories,
      expiresMs,
      latestStartMs: expiresMs === undefined ? undefined : expiresMs - airMs,
      vendorId: terms.vendorId,
      slot: isTruex ? 'first' : terms.slot,
      exclusiveGroup: isTruex ? 'truex' : terms.exclusiveGroup,
      // A TrueX ad cannot be a spare. Tracking finds the ads that it skips by slot index, and a spare's index comes
      // after the whole pod.
      mayBeSpare: terms.mayBeSpare && !isTruex,
    });
    return undefined;
  }

  /** Returns the ad's file to package, or undefined if there is none or this viewer cannot play the pod as HLS. */
  chooseHlsFile(ad: Ad): SourceFile | undefined {
    const playsHls = this.session.podServing ?? this.batch.breakToFill.channel.settings.origin.hlsUrl !== undefined;
    return playsHls ? chooseSourceFile(ad) : undefined;
  }

  /** Turns candidates into refusals, when they turn out to break a rule. */
  withdraw(isAffected: (candidate: AdCandidate) => boolean, reason: string, detail?: string): void {
    for (const candidate of this.candidates.filter(isAffected)) {
      const { sourceKind, sourceId, creativeId, priceMicros, bid } = candidate;
      this.candidates.splice(this.candidates.indexOf(candidate), 1);
      this.refuse({ sourceKind, sourceId, creativeId, priceMicros, receipt: bid?.receipt, reason, detail });
    }
  }

  refuse(refusal: Refusal): void {
    this.refusals.push({ ...refusal, detail: refusal.detail?.slice(0, MAX_DETAIL_LENGTH) });
  }

  recordCall({ sourceKind, sourceId, outcome, latencyMs, detail }: SourceCall): void {
    this.calls.push({ sourceKind, sourceId, outcome, latencyMs, detail: detail?.slice(0, MAX_DETAIL_LENGTH) });
  }
}
