export { adTemplateSchema, readAdTemplate } from './ad-template';
export { chooseSourceFile, findCreativeMedia, identifyMedia, type SourceFile } from './creative-media';
export * from './decision';
export * from './given/given-pod';
export { lateBidResults } from './given/late-bid-results';
export { countAds, type Cut, cutTotals, givenTotals, type Giving, replacedTotals } from './given/totals';
export { type BreakPodRules, buildPodRules, findPodSettings } from './pod-rules';
export { decidedSlots, type Fit, fitSlots, goodUntilMs, podStartMs, timeToFillMs } from './refit';
export { mayBeReplaced, RENEWAL_LEAD_MS } from './renewal';
