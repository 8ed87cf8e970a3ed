export { envelope, type Envelope, InvalidEventError, parseEnvelope } from './envelope';
export { type Payload, type Topic, TOPICS } from './topics';
export * from './topics/auction';
export * from './topics/break';
export * from './topics/cue';
export * from './topics/decision';
export * from './topics/playback';
export * from './topics/tracking';
