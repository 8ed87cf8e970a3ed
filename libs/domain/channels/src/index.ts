export { type Channel, type ChannelSettings, channelSettingsSchema } from './channel';
export { type AdServer, type Bidder } from './demand';
export {
  breakPathSchema,
  type ChannelName,
  channelParamsSchema,
  httpUrlSchema,
  nameSchema,
  networkParamsSchema,
} from './fields';
export { type PodSettings } from './pod-rules';
export { channelInputSchema, type ChannelInput, keepSecrets, withoutSecrets } from './secrets';
export { toSignalOptions } from './cues';
export {
  findRoll,
  isLinear,
  type PlannedBreak,
  listPlannedBreaks,
  type Roll,
  listRolls,
  listTimedRolls,
  toTrackingList,
} from './rolls';
export { MAX_SCHEDULED_BREAKS, ROLL_ID, type Schedule, twitterIdSchema } from './schedule';
