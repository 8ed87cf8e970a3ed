import type { z } from 'zod';
import { auctionCompleted, auctionRequested, saleBooked } from './topics/auction';
import { breakChanged, channelChanged } from './topics/break';
import { cueDetected } from './topics/cue';
import { decisionMade, podsFixed, prefetchDue, viewerErased, windowOpened } from './topics/decision';
import { decisionsReplaced, podsGiven } from './topics/given';
import { podRequested, podsServed, sessionRequested, sessionSeen } from './topics/playback';
import { beaconReceived, impressionCounted } from './topics/tracking';

/**
 * Every topic, with whose id its records' key is, and the services that publish it. A version changes only when a
 * field cannot simply be added.
 */
export const TOPICS = {
  'channel.changed': { version: 1, key: 'channel', publishers: ['breaks'], schema: channelChanged },
  'break.changed': { version: 1, key: 'channel', publishers: ['breaks'], schema: breakChanged },
  'cue.detected': { version: 1, key: 'channel', publishers: ['cues'], schema: cueDetected },
  'window.opened': { version: 1, key: 'break', publishers: ['decisioning'], schema: windowOpened },
  'prefetch.due': { version: 1, key: 'first session', publishers: ['decisioning'], schema: prefetchDue },
  'auction.requested': { version: 1, key: 'request', publishers: ['decisioning'], schema: auctionRequested },
  'auction.completed': { version: 1, key: 'asking replica', publishers: ['exchange'], schema: auctionCompleted },
  'sale.booked': { version: 1, key: 'first sale', publishers: ['exchange'], schema: saleBooked },
  'decision.made': { version: 1, key: 'first session', publishers: ['decisioning'], schema: decisionMade },
  'pods.fixed': { version: 1, key: 'first session', publishers: ['decisioning', 'delivery'], schema: podsFixed },
  'decisions.replaced': { version: 1, key: 'first session', publishers: ['decisioning'], schema: decisionsReplaced },
  'pods.given': { version: 1, key: 'first session', publishers: ['decisioning', 'delivery'], schema: podsGiven },
  'viewer.erased': { version: 1, key: 'session', publishers: ['decisioning'], schema: viewerErased },
  'beacon.received': {
    version: 1,
    key: 'session or sale',
    publishers: ['tracking', 'delivery'],
    schema: beaconReceived,
  },
  'impression.counted': { version: 1, key: 'first session', publishers: ['tracking'], schema: impressionCounted },
  'pod.requested': { version: 1, key: 'session', publishers: ['delivery'], schema: podRequested },
  'session.requested': { version: 1, key: 'session', publishers: ['delivery'], schema: sessionRequested },
  'session.seen': { version: 1, key: 'first session', publishers: ['delivery'], schema: sessionSeen },
  'pods.served': { version: 1, key: 'first channel', publishers: ['decisioning', 'delivery'], schema: podsServed },
} as const;

export type Topic = keyof typeof TOPICS;
export type Payload<T extends Topic> = z.output<(typeof TOPICS)[T]['schema']>;
