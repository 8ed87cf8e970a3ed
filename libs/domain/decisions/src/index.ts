export { adTemplateSchema, readAdTemplate } from './ad-template';
export { creativeMediaOf, mediaOfFile, type SourceFile, chooseSourceFile } from './creative-media';
export { type BreakPodRules, buildPodRules, findPodSettings } from './pod-rules';
export { decidedSlots, type Fit, fitSlots, goodUntilMs, podStartMs, timeToFillMs } from './refit';
export {
  adValuesSchema,
  type DecidedPod,
  decidedPodSchema,
  readAdValues,
  readDecidedPod,
  type Decision,
  type DecisionKey,
  decisionKeyText,
  type Slot,
} from './decision';
export {
  adMsOf,
  contentMsOf,
  decidedMsOf,
  givenAdSchema,
  parseStoredPod,
  storedPodSchema,
  type GivenPod,
  givenPodSchema,
  type HlsPod,
  listLeftOutAds,
  toGivenPod,
  givenSlots,
  type StoredGivenPod,
  givenVastPod,
} from './given/given-pod';
export { lateBidResults } from './given/late-bid-results';
export { countAds, type Cut, cutTotals, givenTotals, type Giving, replacedTotals } from './given/totals';
export { mayBeReplaced, RENEWAL_LEAD_MS } from './renewal';
