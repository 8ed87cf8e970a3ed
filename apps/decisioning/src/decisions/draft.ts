import { toMs } from '#basics/units';
import type { PodRules } from '#domain/channels';
import { type DecidedPod, findPodSettings, mediaOfFile, type Slot } from '#domain/decisions';
import type { BidResult, CreativeMedia, UnfilledReason } from '#domain/events';
import type { PodResult } from '#domain/pods';
import type { Session } from '#domain/sessions';
import { linearAd } from '#formats/vast';
import { RESERVATION_GRACE_MS } from '#shared/given-pods';
import type { AdTemplate } from '../demand/ad-packer';
import { hasFailed, type Offer, type SourceCall, type ViewerDemand } from '../demand/offer';
import { isLongBeforeBreak, type Round } from '../demand/round';
import { clearedPriceMicros, valuesWithMacros } from './clearing';
import { explain, type Explanation } from './explanation';
import { type Spare, sparesOf } from './spares';

const REFUSED_REASONS = new Set(['invalid', 'below_floor', 'too_short']);
const CAMPAIGN_KINDS = new Set(['campaign', 'house']);

/** One viewer's decision, ready to be stored. */
export interface Draft {
  session: Session;
  pod: DecidedPod;
  /** For each slot: its template, and as JSON the viewer's values for it. */
  templates: AdTemplate[];
  valuesJson: string[];
  explanation: Explanation;
  filledMs: number;
  /** Set if an ad that might have won would not last until the break: the time at which the last such ad expires. */
  missedExpiryMs?: number;
  calls: SourceCall[];
  bids: BidResult[];
  /** The files to package, if the viewer may play the pod as HLS. */
  media: CreativeMedia[];
}

/** A viewer's competition, and how it came out. */
export interface Contest {
  viewer: ViewerDemand;
  result: PodResult<Offer>;
}

function bumperOffer(
  round: Round,
  viewer: ViewerDemand,
  id: 'opening' | 'closing',
  bumper: PodRules['openingBumper'],
): Offer[] {
  if (!bumper) return [];
  const { duration, ...file } = bumper;
  const durationMs = toMs(duration);
  const ad = linearAd({ id, adSystem: 'Breakwater', title: 'Bumper', linear: { durationMs, mediaFiles: [file] } });
  const content = { ad: round.packer.pack(ad, `bumper:${id}`), title: ad.title, file: viewer.fileOf(ad) };
  return [{ id, sourceKind: 'bumper', sourceId: id, creativeId: id, priceMicros: 0, durationMs, ...content }];
}

function whyUnfilled({ viewer: { calls, refusals }, result: { losers } }: Contest): UnfilledReason {
  if (calls.some(({ outcome }) => outcome === 'rate_capped')) return 'rate_capped';
  if (calls.some(hasFailed)) return 'demand_failed';
  if (losers.some(({ reason }) => !REFUSED_REASONS.has(reason))) return 'did_not_fit';
  // A campaign that is not meant for this viewer or this time is no demand at all.
  const refused = refusals.filter(({ sourceKind, creativeId }) => creativeId ?? !CAMPAIGN_KINDS.has(sourceKind));
  return losers.length + refused.length > 0 ? 'refused' : 'no_demand';
}

function missedExpiryOf({ viewer: { tooEarly }, result }: Contest, isFull: boolean): number | undefined {
  if (tooEarly.length === 0) return undefined;
  const toBeatMicros = isFull ? Math.min(...result.ads.map(({ candidate }) => candidate.priceMicros)) : -1;
  const missed = tooEarly.filter(({ priceMicros }) => priceMicros > toBeatMicros);
  return missed.length === 0 ? undefined : Math.max(...missed.map(({ expiresMs }) => expiresMs));
}

/** A bid that stands by as a spare has no result yet. */
function bidResults({ viewer, result }: Contest, slots: Slot[], spares: Spare[]): BidResult[] {
  const sessionId = viewer.session.id;
  const losers = result.losers.filter(({ candidate }) => !spares.some(({ offer }) => offer === candidate));
  const lost = [
    ...losers.map(({ candidate: { sourceId, bid }, reason }) => ({ sourceId, reason, receipt: bid?.receipt })),
    ...viewer.refusals,
  ];
  return [
    ...slots.flatMap(({ sourceId: bidderId, receipt, priceMicros }, slot) =>
      receipt === undefined ? [] : { sessionId, bidderId, receipt, result: 'won', priceMicros, slot },
    ),
    ...lost.flatMap(({ sourceId: bidderId, receipt, reason }) =>
      receipt === undefined ? [] : { sessionId, bidderId, receipt, result: reason },
    ),
  ];
}

/** What is the same for every decision of a round. */
interface Basis {
  timing: DecidedPod['timing'];
  /** By the campaign's id. */
  campaignRevisions: ReadonlyMap<string, number>;
}

export function draftDecision(round: Round, { timing, campaignRevisions }: Basis, contest: Contest): Draft {
  const { channel, breakMs, targetMs, podTemplate, mayChange, position } = round.avail;
  const { currency } = channel.settings;
  const { viewer, result } = contest;
  const slots: Slot[] = [];
  const templates: AdTemplate[] = [];
  const valuesJson: string[] = [];
  const media: CreativeMedia[] = [];
  const add = (offer: Offer, priceMicros = offer.priceMicros): void => {
    const { sourceKind, sourceId, creativeId, durationMs, expiresMs, vendorId } = offer;
    const { priority, creativeKey, advertisers, categories, slot, exclusiveGroup, bundle, floorExempt } = offer;
    const rules = { priority, creativeKey, advertisers, categories, slot, exclusiveGroup, bundle, floorExempt };
    const templateId = offer.ad.template.stored.id;
    const receipt = offer.bid?.receipt;
    const campaignRevision = CAMPAIGN_KINDS.has(sourceKind) ? campaignRevisions.get(sourceId) : undefined;
    slots.push({
      sourceKind,
      sourceId,
      creativeId,
      durationMs,
      priceMicros,
      templateId,
      receipt,
      expiresMs,
      vendorId,
      campaignRevision,
      rules,
    });
    templates.push(offer.ad.template);
    valuesJson.push(valuesWithMacros(offer, priceMicros));
    if (offer.file) media.push(mediaOfFile(channel, offer, offer.file));
  };

  const { openingBumper, closingBumper } = findPodSettings(channel, podTemplate);
  if (result.openingBumper) for (const bumper of bumperOffer(round, viewer, 'opening', openingBumper)) add(bumper);
  for (const placed of result.ads) add(placed.candidate, clearedPriceMicros(placed));
  if (result.closingBumper) for (const bumper of bumperOffer(round, viewer, 'closing', closingBumper)) add(bumper);
  const podLength = slots.length;
  const spares = mayChange || slots.some(({ expiresMs }) => expiresMs) ? sparesOf(result, round.avail) : [];
  for (const { offer, priceMicros } of spares) add(offer, priceMicros);

  const isFull = result.durationMs >= targetMs - round.rules.toleranceMs;
  const unfilledReason = isFull ? undefined : whyUnfilled(contest);
  const missedExpiryMs = missedExpiryOf(contest, isFull);
  const isHeldBriefly = isLongBeforeBreak(round) && result.ads.some(({ candidate }) => candidate.reservesFrom);
  const mayPlayHls = viewer.session.podServing ?? (channel.settings.origin.hlsUrl === undefined ? undefined : true);
  return {
    session: viewer.session,
    pod: {
      timing,
      reporting: viewer.session.reporting,
      breakMs,
      targetMs,
      slots,
      podLength,
      podTemplate,
      currency,
      channelRevision: channel.revision,
      unfilledReason,
      heldUntilMs: isHeldBriefly ? round.startedMs + result.durationMs + RESERVATION_GRACE_MS : undefined,
      awaitsRenewal: missedExpiryMs === undefined ? undefined : true,
      position: position === 'mid' ? undefined : position,
      mayPlayHls,
    },
    templates,
    valuesJson,
    explanation: explain(result, viewer),
    filledMs: isFull ? targetMs : result.durationMs,
    missedExpiryMs,
    calls: viewer.calls,
    bids: bidResults(contest, slots.slice(0, podLength), spares),
    media,
  };
}
