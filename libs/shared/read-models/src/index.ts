export { AudienceReader, audienceFilter } from './audience-reader';
export { BreakReader, unknownBreak } from './break-reader';
export { CampaignReader, toCampaign } from './campaign-reader';
export { ChannelReader } from './channel-reader';
export {
  BEACON_LIFE_MS,
  type DecidedPod,
  type Decision,
  type DecisionKey,
  decisionKeyText,
  type Slot,
} from './decision';
export { DecisionReader } from './decision-reader';
export { FreshCache } from './fresh-cache';
export { HoldBackReader, MAX_HOLD_BACK_MS } from './hold-back-reader';
export * from './live-break';
export { RateReader, type Rates } from './rate-reader';
export { ReadModelsModule } from './readers.module';
export { SeenReader } from './seen-reader';
export { type Session, SessionReader, type Viewer } from './session-reader';
export { TemplateReader } from './template-reader';
