/** A player that has waited this long for a pod asks again. */
export const PATIENCE_MS = 5_000;

export interface PodRequest {
  startMs: number;
  tookMs: number;
  /** `degraded` is an empty pod that says it is not the viewer's: a refusal. `failed` is any status but 200. */
  outcome: 'pod' | 'degraded' | 'failed';
  /** The viewer had been given this pod before, so it was certainly stored. */
  stored: boolean;
}

export interface Outage {
  of: 'kafka' | 'database' | 'capacity';
  fromMs: number;
  /** When the mending began. */
  toMs: number;
}

/** One answer of `/readyz`, from a replica that was neither killed nor frozen. */
export interface HealthSample {
  startMs: number;
  endMs: number;
  ready: boolean;
  overloaded: boolean;
}

export interface Flood {
  bearablePerSecond: number;
  offeredPerSecond: number;
  servedPerSecond: number;
  /** How long each refusal took. */
  refusalsMs: number[];
  /** Answers that were neither a success nor a refusal. */
  errors: number;
}

/** One viewer's stitched playlist, over all its reloads. */
export interface Stream {
  /** Everything that each media sequence number has stood for. */
  segments: Map<number, Set<string>>;
  owedAdMs: number;
  adMs: number;
}

/** What the outside parties did and saw. A break is named `assetKey/adBreakId`, and a beacon by its path. */
export class Observations {
  readonly acknowledged = { announcements: new Set<string>(), cueOuts: new Set<string>(), cueIns: new Set<string>() };
  readonly beacons = { sent: new Set<string>(), acknowledged: new Set<string>() };
  /** For each viewer who asked, a hash of every different pod that they were given. */
  readonly pods = new Map<string, Set<string>>();
  readonly podRequests: PodRequest[] = [];
  shortPods = 0;
  readonly streams: Stream[] = [];
  /** The auction of each bidder's ad that was shown, and of each billing notice that the bidder got. */
  readonly bids = { shown: new Set<string>(), billed: [] as string[] };
  readonly adServerCallsMs: number[] = [];
  readonly outages: Outage[] = [];
  readonly health: HealthSample[] = [];
  readonly poisonedTopics = new Set<string>();
  flood?: Flood;
  /** What still did not work when the wait for recovery ended. */
  stillBroken?: string;
}

/** What the public API says afterwards. */
export interface Reported {
  breaks: Map<string, { announced: boolean; cuedOut: boolean; cuedIn: boolean }>;
  events: Record<string, number>;
  deadLetters: { topic: string; key: string; reason: string }[];
}

/** Where a scenario changes what is promised. */
export interface Terms {
  /** Of the ad server. */
  maxQps?: number;
  /** The exchange loses its life or its database, perhaps between a billing notice and the record of it. */
  mayRepeatBilling?: boolean;
  /** Nothing happens without warning, so no request may fail. */
  graceful?: boolean;
  /** The cap is too low for the audience. */
  mayLeavePodsShort?: boolean;
}

export interface Evidence {
  observed: Observations;
  reported: Reported;
  terms: Terms;
}

export const POISON_KEY = 'poison';
