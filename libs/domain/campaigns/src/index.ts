/** The rules of the operator's own campaigns: their settings, when and for whom they may run, and their ads. */
export {
  type Campaign,
  type CampaignSettings,
  campaignSettingsSchema,
  needsReservation,
  resolveCampaignAliases,
} from './campaign';
export { type Creative, isMediaCreative, isTagCreative, type MediaCreative, type TagCreative } from './creative';
export { toInlineAd, campaignTerms, addCreativeTrackers } from './creative-ad';
export { findGoalExclusion, impressionsLeft, campaignStateAt } from './goal';
export { findExclusion, findViewerExclusion, findBreakExclusion } from './eligibility';
export type { CampaignExclusion } from './campaign-exclusion';
export { longestCapMs, findFrequencyCapExclusion, frequencyCapKey } from './frequency-cap';
export { parseCustParams } from './targeting';
