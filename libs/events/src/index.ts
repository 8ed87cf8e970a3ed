export { envelope, type Envelope, envelopeSchemas, InvalidEventError, parseEnvelope } from './envelope';
export { DEAD_LETTER_TOPIC, retentionHoursOf } from './retention';
export { type Payload, type Topic, TOPICS } from './topics';
export * from './topics/auction';
export * from './topics/break';
export * from './topics/cue';
export * from './topics/decision';
export * from './topics/playback';
export * from './topics/tracking';
