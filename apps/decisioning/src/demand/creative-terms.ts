import { type Campaign, campaignTerms, type Creative, needsReservation } from '#domain/campaigns';
import type { CandidateTerms } from './ad-candidate';

/** How one of a campaign's creatives competes. */
export function creativeTerms(campaign: Campaign, priceMicros: number, creative: Creative): CandidateTerms {
  const isLimited = needsReservation(campaign);
  // House ads may fill a whole break, as long as nothing has to be counted out.
  const isAlone = isLimited || campaign.settings.kind !== 'house';
  return {
    ...campaignTerms(campaign),
    priceMicros,
    creativeId: creative.id,
    slot: campaign.settings.podPosition,
    exclusiveGroup: isAlone ? `campaign:${campaign.key}` : undefined,
    reservesFrom: isLimited ? campaign : undefined,
    // A spare would have to be reserved, and would mostly never air.
    mayBeSpare: !isLimited,
  };
}
