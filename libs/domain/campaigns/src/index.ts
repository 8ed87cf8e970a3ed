export {
  type Campaign,
  type CampaignSettings,
  campaignSettingsSchema,
  needsReservation,
  respellCampaign,
} from './campaign';
export { type Creative, isMediaCreative, isTagCreative, type MediaCreative, type TagCreative } from './creative';
export { adOf, termsOf, withTrackersOf } from './creative-ad';
export { goalExclusion, impressionsLeft, stateOf } from './delivery';
export { type Exclusion, whyExcluded, whyNotFor, whyNotOn } from './eligibility';
export { longestCapMs, reachedCap, viewerKeyOf } from './frequency';
export { parseCustParams } from './targeting';
