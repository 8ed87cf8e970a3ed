/** The rules of the operator's own campaigns: their settings, when and for whom they may run, and their ads. */
export {
  type Campaign,
  type CampaignSettings,
  campaignSettingsSchema,
  needsReservation,
  respellCampaign,
} from './campaign';
export { type Creative, isMediaCreative, isTagCreative, type MediaCreative, type TagCreative } from './creative';
export { toInlineAd, campaignTerms, addCreativeTrackers } from './creative-ad';
export { goalExclusion, impressionsLeft, campaignStateAt } from './goal';
export { whyExcluded, whyNotFor, whyNotOn } from './eligibility';
export type { Exclusion } from './exclusion';
export { longestCapMs, reachedCap, frequencyCapKey } from './frequency-cap';
export { parseCustParams } from './targeting';
