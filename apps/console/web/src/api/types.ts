// The parts of the public API's responses that the console reads. /openapi.json has them in full, and
// apps/console/test/api-types.int.spec.ts checks these types against it.

export interface Principal {
  name: string;
  role: string;
  network?: string;
}

export interface ChannelName {
  network: string;
  assetKey: string;
}

export interface Channel extends ChannelName {
  revision: number;
  displayName?: string;
  simulated: boolean;
  requireSessionToken: boolean;
  currency: string;
  origin: { hlsUrl?: string; dashUrl?: string };
  adServers: { id: string; maxQps?: number }[];
  bidders: { id: string; maxQps?: number }[];
}

export interface Break {
  adBreakId: string;
  state: 'SCHEDULED' | 'DECISIONED' | 'COMPLETE' | 'EXPIRED' | 'DELETED';
  origin: string;
  createTime: string;
  expectedDuration: string;
  expectedStartTime?: string;
  expireDuration?: string;
  scte35CueOut?: string;
  startTime?: string;
  endTime?: string;
  servedBreak?: { detectedDuration?: string; scte35CueOut?: string };
}

export type Cue = Record<string, unknown>;

export interface BreakDetail extends Break {
  cue?: Cue;
  timeline: { time: string; kind: string; message: string }[];
}

export interface Signal {
  kind: 'out' | 'in' | 'cancel' | 'notice';
  eventId?: number;
  duration?: string;
}

export interface ReceivedCue extends Signal {
  assetKey: string;
  carrier: string;
  receiveTime: string;
  result: string;
  adBreakId?: string;
}

export interface Prefetch {
  state: 'none' | 'waiting' | 'running' | 'finished';
  audience: number;
  viewersPerSecond: number;
  openTime?: string;
  closeTime?: string;
}

export type Quartile = 'impression' | 'start' | 'firstQuartile' | 'midpoint' | 'thirdQuartile' | 'complete';

interface Totals {
  currency: string;
  adsDecided: number;
  adsGiven: number;
  revenueMicros: number;
  ecpm: number;
  events: Record<Quartile, number>;
  errors: Record<string, number>;
  demand: { requests: number; meanLatencyMs: number; outcomes: Record<string, number> };
}

interface Fill {
  viewers: number;
  fullPods: number;
  fillRate: number;
  filledSeconds: number;
  unfilledSecondsByReason: Record<string, number>;
}

export interface Report extends Totals {
  viewers: number;
  decisions: { prefetched: number; justInTime: number };
  prefetchedShare: number;
  fullPods: number;
  fillRate: number;
  requestedSeconds: number;
  unfilledSecondsByReason: Record<string, number>;
  decided: Fill;
  given: Fill & { adSeconds: number; slateSeconds: number; contentSeconds: number };
  seen: { ads: number; adSeconds: number };
  sources: (Totals & { sourceKind: string; source: string })[];
}

export interface Point {
  time: string;
  upstreamRequests: number;
  viewerRequests: number;
  impressions: number;
}

export interface Source {
  sourceKind: string;
  sourceId: string;
}

export interface SourceHealth extends Source {
  status: 'unknown' | 'healthy' | 'degraded' | 'down';
  failureRate: number;
  latencyMs: number;
  lastFailure?: { time: string; outcome: string; detail?: string };
}

export interface ChannelDemand {
  viewers: number;
  sources: SourceHealth[];
}

export interface WatcherStatus {
  carrier: string;
  state: 'starting' | 'down' | 'silent' | 'ended' | 'ok' | 'unwatched';
  problem?: string;
}

export interface Campaign {
  id: string;
  revision: number;
  displayName?: string;
  advertiser?: string;
  kind: string;
  state: 'scheduled' | 'active' | 'paused' | 'completed' | 'ended';
  paused: boolean;
  cpm: number;
  currency?: string;
  endTime?: string;
  impressionGoal?: number;
  delivery: {
    impressions: number;
    revenueMicrosByCurrency: Record<string, number>;
    costMicrosByCurrency: Record<string, number>;
  };
}

export interface BidderTotals {
  bidderId: string;
  bids: number;
  wins: number;
}

export interface Session {
  sessionId: string;
  manifestUrl: string;
  trackingUrl: string;
}

export interface TrackingEvent {
  eventType: string;
  startTimeInSeconds: number;
  eventProgramDateTime?: string | null;
  beaconUrls: string[];
}

interface TrackedAd {
  adId: string;
  adTitle: string;
  durationInSeconds: number;
  trackingEvents: TrackingEvent[];
}

export interface Tracking {
  avails: { availId: string; ads: TrackedAd[] }[];
}

export interface DecodedCue {
  scte35: string;
  cue: Cue;
  signals: Signal[];
}

export interface InspectedAd {
  title: string;
  adSystem: string;
  advertiser?: string;
  sequence?: number;
  durationMs?: number;
  pricing?: { model: string; currency: string; amount: string };
  mediaFiles: { url: string; type: string; width?: number; height?: number }[];
  trackers: Record<string, number>;
  warnings: string[];
}

export interface Inspection {
  elapsedMs: number;
  chain: { depth: number; url?: string; startMs: number; elapsedMs: number; status?: number; version?: string }[];
  ads: InspectedAd[];
  unfollowed: string[];
  faults: { code: number; message: string }[];
}

interface Slot {
  slot: number;
  creativeId: string;
}

export interface GivenAndSeen {
  given?: {
    format: string;
    giveTime: string;
    breakMs: number;
    ads: (Slot & { durationMs: number })[];
    adMs: number;
    slateMs: number;
    contentMs: number;
    leftOut: (Slot & { reason: string })[];
    fallback?: string;
  };
  seen: { slot: number; events: string[] }[];
}

export interface Candidate extends Source {
  id?: string;
  creativeId?: string;
  title?: string;
  durationMs?: number;
  priceMicros?: number;
  won: boolean;
  reason: string;
  lostTo?: string;
  detail?: string;
}

export interface Explanation extends GivenAndSeen {
  adBreakId: string;
  timing: 'prefetched' | 'justInTime';
  decideTime: string;
  currency: string;
  requestedMs: number;
  proved: boolean;
  pod: (Source & { creativeId: string; durationMs: number; priceMicros: number })[];
  candidates: Candidate[];
  sources: (Source & { outcome: string; latencyMs?: number; detail?: string })[];
}

export interface NetworkList {
  networks: { network: string }[];
}

export interface ViewerSample {
  viewers: { sessionId: string; decideTime: string }[];
}

export interface HlsStatus {
  problems: string[];
}
