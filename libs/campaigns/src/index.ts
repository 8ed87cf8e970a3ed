export {
  type Campaign,
  type CampaignSettings,
  campaignSettingsSchema,
  type FrequencyCap,
  needsReservation,
  respellCampaign,
} from './campaign';
export { type Creative, isMediaCreative, isTagCreative, type MediaCreative, type TagCreative } from './creative';
export { adOf, type CampaignTerms, termsOf, withTrackersOf } from './creative-ad';
export { type CampaignState, goalExclusion, impressionsLeft, stateOf } from './delivery';
export { type Exclusion, type Opportunity, whyExcluded, whyNotFor, whyNotOn } from './eligibility';
export { longestCapMs, reachedCap, viewerKeyOf } from './frequency';
export { type CustParams, parseCustParams } from './targeting';
