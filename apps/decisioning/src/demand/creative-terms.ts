import { type Campaign, campaignTerms, type Creative, needsReservation } from '#domain/campaigns';
import type { CandidateTerms } from './ad-candidate';

/** Returns the terms on which one of a campaign's creatives competes. */
export function creativeTerms(campaign: Campaign, priceMicros: number, creative: Creative): CandidateTerms {
  const mustReserve = needsReservation(campaign);
  // A campaign has one ad in a pod. A house campaign may fill the whole pod, unless its ads have to be reserved.
  const isOnePerPod = mustReserve || campaign.settings.kind !== 'house';
  return {
    ...campaignTerms(campaign),
    priceMicros,
    creativeId: creative.id,
    slot: campaign.settings.podPosition,
    exclusiveGroup: isOnePerPod ? `campaign:${campaign.key}` : undefined,
    reservesFrom: mustReserve ? campaign : undefined,
    // A spare would have to be reserved, and would mostly never air.
    mayBeSpare: !mustReserve,
  };
}
