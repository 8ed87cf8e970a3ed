import type { z } from 'zod';
import type { Service } from './services';
import { auctionCompleted, auctionRequested, saleBooked } from './topics/auction';
import { breakChanged, channelChanged } from './topics/break';
import { cueDetected } from './topics/cue';
import { decisionMade, podsFixed, prefetchDue, viewerErased, windowOpened } from './topics/decision';
import { decisionsReplaced, podsGiven } from './topics/given';
import { podRequested, podsServed, sessionRequested, sessionSeen } from './topics/playback';
import { beaconReceived, impressionCounted } from './topics/tracking';

interface TopicSpec {
  /** The version changes only when a field cannot simply be added. */
  version: number;
  /** Says whose id the key of each record is. */
  key: string;
  schema: z.ZodType;
  publishers: Service[];
  consumers: Consumer[];
}

export interface Consumer {
  /** `read-models` stands for every service that imports `ReadModelsModule`. */
  service: Service | 'read-models';
  group: string;
  /** Every replica gets every event, where otherwise the replicas share them. */
  broadcast?: true;
  /** Says what the consumer does with the event. */
  action: string;
}

const dropsFromCache = (what: string): Consumer => ({
  service: 'read-models',
  group: 'readers',
  broadcast: true,
  action: `Drops ${what} from the cache.`,
});

/** Every topic, with who publishes it and who consumes it. A test compares the consumers with the services' handlers. */
export const TOPICS = {
  'channel.changed': {
    version: 1,
    key: 'channel',
    schema: channelChanged,
    publishers: ['breaks'],
    consumers: [
      { service: 'cues', group: 'cues', broadcast: true, action: "Starts or stops watching the channel's sources." },
      { service: 'decisioning', group: 'decisioning', action: "Updates the channel's prefetch plans." },
      dropsFromCache('the channel'),
    ],
  },
  'break.changed': {
    version: 1,
    key: 'channel',
    schema: breakChanged,
    publishers: ['breaks'],
    consumers: [
      { service: 'decisioning', group: 'decisioning', action: "Plans, moves or ends the break's prefetch." },
      dropsFromCache('the break'),
    ],
  },
  'cue.detected': {
    version: 1,
    key: 'channel',
    schema: cueDetected,
    publishers: ['cues'],
    consumers: [
      { service: 'breaks', group: 'breaks', action: 'Matches the cue to a break, and starts or ends that break.' },
    ],
  },
  'window.opened': {
    version: 1,
    key: 'break',
    schema: windowOpened,
    publishers: ['decisioning'],
    consumers: [
      { service: 'breaks', group: 'breaks', action: 'Makes the break DECISIONED, if it is still SCHEDULED.' },
    ],
  },
  'prefetch.due': {
    version: 1,
    key: 'first session',
    schema: prefetchDue,
    publishers: ['decisioning'],
    consumers: [{ service: 'decisioning', group: 'decisioning', action: "Decides the slice's pods." }],
  },
  'auction.requested': {
    version: 1,
    key: 'request',
    schema: auctionRequested,
    publishers: ['decisioning'],
    consumers: [{ service: 'exchange', group: 'exchange-auctions', action: 'Sends the bid requests.' }],
  },
  'auction.completed': {
    version: 1,
    key: 'asking replica',
    schema: auctionCompleted,
    publishers: ['exchange'],
    consumers: [
      {
        service: 'decisioning',
        group: 'decisioning',
        broadcast: true,
        action: 'Hands the bids to the decision that is waiting for them.',
      },
    ],
  },
  'sale.booked': {
    version: 1,
    key: 'first sale',
    schema: saleBooked,
    publishers: ['exchange'],
    consumers: [
      { service: 'decisioning', group: 'campaigns', action: "Adds to the campaigns' spend." },
      { service: 'tracking', group: 'tracking', action: 'Counts the sales in reports.' },
    ],
  },
  'decision.made': {
    version: 1,
    key: 'first session',
    schema: decisionMade,
    publishers: ['decisioning'],
    consumers: [
      { service: 'breaks', group: 'breaks', action: 'Tells the live feed that the break has progressed.' },
      { service: 'delivery', group: 'delivery', action: 'Packages the creatives ahead of the break.' },
      { service: 'exchange', group: 'exchange-notices', action: 'Sends win and loss notices.' },
      { service: 'tracking', group: 'tracking', action: 'Adds to the decided figures in reports.' },
    ],
  },
  'pods.fixed': {
    version: 1,
    key: 'first session',
    schema: podsFixed,
    publishers: ['decisioning', 'delivery'],
    consumers: [
      {
        service: 'exchange',
        group: 'exchange-notices',
        action: 'Sends the win and loss notices that depended on the given pod.',
      },
    ],
  },
  'decisions.replaced': {
    version: 1,
    key: 'first session',
    schema: decisionsReplaced,
    publishers: ['decisioning'],
    consumers: [
      { service: 'tracking', group: 'tracking', action: 'Subtracts the old decisions from reports.' },
      dropsFromCache('the old decisions'),
    ],
  },
  'pods.given': {
    version: 1,
    key: 'first session',
    schema: podsGiven,
    publishers: ['decisioning', 'delivery'],
    consumers: [
      { service: 'breaks', group: 'breaks', action: 'Tells the live feed that the break has progressed.' },
      { service: 'tracking', group: 'tracking', action: 'Adds to the given figures in reports.' },
    ],
  },
  'viewer.erased': {
    version: 1,
    key: 'session',
    schema: viewerErased,
    publishers: ['decisioning'],
    consumers: [
      { service: 'decisioning', group: 'campaigns', action: "Erases the viewer from campaigns' reservations." },
      { service: 'delivery', group: 'delivery', action: "Erases the viewer's HLS state." },
      {
        service: 'delivery',
        group: 'delivery-caches',
        broadcast: true,
        action: 'Drops the viewer from the HLS caches.',
      },
      { service: 'tracking', group: 'tracking', action: "Erases the viewer's counted events." },
      dropsFromCache('the session and its decisions'),
    ],
  },
  'beacon.received': {
    version: 1,
    key: 'session or sale',
    schema: beaconReceived,
    publishers: ['tracking', 'delivery'],
    consumers: [
      {
        service: 'tracking',
        group: 'tracking',
        action: 'Counts the event once, and calls trackers on behalf of the viewer.',
      },
    ],
  },
  'impression.counted': {
    version: 1,
    key: 'first session',
    schema: impressionCounted,
    publishers: ['tracking'],
    consumers: [
      { service: 'breaks', group: 'breaks', action: 'Makes a break that is due COMPLETE.' },
      { service: 'decisioning', group: 'campaigns', action: "Adds to the campaigns' spend." },
      { service: 'exchange', group: 'exchange-notices', action: 'Sends billing notices.' },
    ],
  },
  'pod.requested': {
    version: 1,
    key: 'session, or with `airing` the channel',
    schema: podRequested,
    publishers: ['delivery'],
    consumers: [
      {
        service: 'breaks',
        group: 'breaks',
        action: 'Completes the break, or puts it on air if the request was signed.',
      },
      { service: 'decisioning', group: 'decisioning', action: 'Decides the pod just in time.' },
    ],
  },
  'session.requested': {
    version: 1,
    key: 'session',
    schema: sessionRequested,
    publishers: ['delivery'],
    consumers: [{ service: 'decisioning', group: 'decisioning', action: 'Stores the session.' }],
  },
  'session.seen': {
    version: 1,
    key: 'first session',
    schema: sessionSeen,
    publishers: ['delivery'],
    consumers: [{ service: 'decisioning', group: 'decisioning', action: 'Keeps the sessions in the audience.' }],
  },
  'pods.served': {
    version: 1,
    key: 'first channel',
    schema: podsServed,
    publishers: ['decisioning', 'delivery'],
    consumers: [{ service: 'tracking', group: 'tracking', action: "Adds to the break's chart of requests." }],
  },
} satisfies Record<string, TopicSpec>;

export type Topic = keyof typeof TOPICS;
export type Payload<T extends Topic> = z.output<(typeof TOPICS)[T]['schema']>;
