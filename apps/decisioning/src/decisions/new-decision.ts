import { toMs } from '#basics/units';
import type { PodSettings } from '#domain/channels';
import { type DecidedPod, findPodSettings, identifyMedia, isCampaignAd, type Slot } from '#domain/decisions';
import type { BidResult, CreativeMedia, UnfilledReason } from '#domain/events';
import type { Session } from '#domain/sessions';
import { linearAd } from '#formats/vast';
import { RESERVATION_GRACE_MS } from '#shared/reservations';
import type { AdCandidate } from '../demand/ad-candidate';
import type { AdTemplate } from '../demand/ad-packer';
import { type DecisionBatch, isLongBeforeBreak } from '../demand/decision-batch';
import { hasFailed, type SourceCall } from '../demand/source-call';
import type { ViewerDemand } from '../demand/viewer-demand';
import { clearedPriceMicros, fillPriceMacros } from './clearing';
import { buildExplanation, type Explanation } from './explanation';
import type { PodSelection } from './pod-selector';
import { chooseSpares, type Spare } from './spares';

/** The solver's reasons that mean an ad was unacceptable in itself, rather than that it did not fit. */
const REFUSED_REASONS = new Set(['invalid', 'below_floor', 'too_short']);

/** One viewer's decision, ready to be stored. */
export interface NewDecision {
  session: Session;
  pod: DecidedPod;
  /** Each slot's template. */
  templates: AdTemplate[];
  /** For each slot, the viewer's values for its template, as JSON. */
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

function bumperCandidate(
  batch: DecisionBatch,
  demand: ViewerDemand,
  id: 'opening' | 'closing',
  bumper: PodSettings['openingBumper'],
): AdCandidate[] {
  if (!bumper) return [];
  const { duration, ...file } = bumper;
  const durationMs = toMs(duration);
  const ad = linearAd({ id, adSystem: 'Breakwater', title: 'Bumper', linear: { durationMs, mediaFiles: [file] } });
  const content = { ad: batch.packer.pack(ad, `bumper:${id}`), title: ad.title, file: demand.chooseHlsFile(ad) };
  return [{ id, sourceKind: 'bumper', sourceId: id, creativeId: id, priceMicros: 0, durationMs, ...content }];
}

function whyUnfilled({ demand: { calls, refusals }, result: { losers } }: PodSelection): UnfilledReason {
  if (calls.some(({ outcome }) => outcome === 'rate_capped')) return 'rate_capped';
  if (calls.some(hasFailed)) return 'demand_failed';
  if (losers.some(({ reason }) => !REFUSED_REASONS.has(reason))) return 'did_not_fit';
  // A campaign that was excluded as a whole, and so names no creative, counts as no demand rather than as a refused ad.
  const refused = refusals.filter((refusal) => refusal.creativeId ?? !isCampaignAd(refusal));
  return losers.length + refused.length > 0 ? 'refused' : 'no_demand';
}

/** Returns the latest expiry among the ads that might have won, had they lasted until the break. */
function findMissedExpiryMs(
  { demand: { expiringTooSoon }, result }: PodSelection,
  isFull: boolean,
): number | undefined {
  if (expiringTooSoon.length === 0) return undefined;
  const toBeatMicros = isFull ? Math.min(...result.ads.map(({ candidate }) => candidate.priceMicros)) : -1;
  const missed = expiringTooSoon.filter(({ priceMicros }) => priceMicros > toBeatMicros);
  return missed.length === 0 ? undefined : Math.max(...missed.map(({ expiresMs }) => expiresMs));
}

/** Lists which bids won and lost, for the exchange. A bid that is kept as a spare has no result yet. */
function listBidResults({ demand, result }: PodSelection, slots: Slot[], spares: Spare[]): BidResult[] {
  const sessionId = demand.session.id;
  const losers = result.losers.filter(({ candidate }) => !spares.some((spare) => spare.candidate === candidate));
  const lost = [
    ...losers.map(({ candidate: { sourceId, bid }, reason }) => ({ sourceId, reason, receipt: bid?.receipt })),
    ...demand.refusals,
  ];
  return [
    ...slots.flatMap(({ sourceId: bidderId, receipt, priceMicros }, slotIndex) =>
      receipt === undefined ? [] : { sessionId, bidderId, receipt, result: 'won', priceMicros, slot: slotIndex },
    ),
    ...lost.flatMap(({ sourceId: bidderId, receipt, reason }) =>
      receipt === undefined ? [] : { sessionId, bidderId, receipt, result: reason },
    ),
  ];
}

/** Turns a chosen pod into the decision that is stored. `campaignRevisions` is keyed by campaign id. */
export function buildDecision(
  batch: DecisionBatch,
  campaignRevisions: ReadonlyMap<string, number>,
  selection: PodSelection,
): NewDecision {
  const { channel, breakMs, targetMs, podTemplate, mayChange, position } = batch.breakToFill;
  const { currency } = channel.settings;
  const { demand, result } = selection;
  const slots: Slot[] = [];
  const templates: AdTemplate[] = [];
  const valuesJson: string[] = [];
  const media: CreativeMedia[] = [];
  const addSlot = (candidate: AdCandidate, priceMicros = candidate.priceMicros): void => {
    const { sourceKind, sourceId, creativeId, durationMs, expiresMs, vendorId } = candidate;
    const { priority, creativeKey, advertisers, categories, slot, exclusiveGroup, bundle, floorExempt } = candidate;
    const rules = { priority, creativeKey, advertisers, categories, slot, exclusiveGroup, bundle, floorExempt };
    const templateId = candidate.ad.template.stored.id;
    const receipt = candidate.bid?.receipt;
    const campaignRevision = isCampaignAd(candidate) ? campaignRevisions.get(sourceId) : undefined;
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
    templates.push(candidate.ad.template);
    valuesJson.push(fillPriceMacros(candidate, priceMicros));
    if (candidate.file) media.push(identifyMedia(channel, candidate, candidate.file));
  };

  const { openingBumper, closingBumper } = findPodSettings(channel, podTemplate);
  if (result.openingBumper)
    for (const bumper of bumperCandidate(batch, demand, 'opening', openingBumper)) addSlot(bumper);
  for (const placed of result.ads) addSlot(placed.candidate, clearedPriceMicros(placed));
  if (result.closingBumper)
    for (const bumper of bumperCandidate(batch, demand, 'closing', closingBumper)) addSlot(bumper);
  const podLength = slots.length;
  const spares = mayChange || slots.some(({ expiresMs }) => expiresMs) ? chooseSpares(result, batch.breakToFill) : [];
  for (const { candidate, priceMicros } of spares) addSlot(candidate, priceMicros);

  const isFull = result.durationMs >= targetMs - batch.rules.toleranceMs;
  const unfilledReason = isFull ? undefined : whyUnfilled(selection);
  const missedExpiryMs = findMissedExpiryMs(selection, isFull);
  const isReservedBriefly = isLongBeforeBreak(batch) && result.ads.some(({ candidate }) => candidate.reservesFrom);
  const mayPlayHls = demand.session.podServing ?? (channel.settings.origin.hlsUrl === undefined ? undefined : true);
  return {
    session: demand.session,
    pod: {
      timing: batch.timing,
      reporting: demand.session.reporting,
      breakMs,
      targetMs,
      slots,
      podLength,
      podTemplate,
      currency,
      channelRevision: channel.revision,
      unfilledReason,
      heldUntilMs: isReservedBriefly ? batch.startedMs + result.durationMs + RESERVATION_GRACE_MS : undefined,
      awaitsRenewal: missedExpiryMs === undefined ? undefined : true,
      position: position === 'mid' ? undefined : position,
      mayPlayHls,
    },
    templates,
    valuesJson,
    explanation: buildExplanation(result, demand),
    filledMs: isFull ? targetMs : result.durationMs,
    missedExpiryMs,
    calls: demand.calls,
    bids: listBidResults(selection, slots.slice(0, podLength), spares),
    media,
  };
}
