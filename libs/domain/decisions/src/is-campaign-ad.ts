import type { SlotFacts } from '#domain/events';

/** Tells whether an ad comes from one of the network's own campaigns, whether direct-sold or house. */
export const isCampaignAd = ({ sourceKind }: Pick<SlotFacts, 'sourceKind'>): boolean =>
  sourceKind === 'campaign' || sourceKind === 'house';
