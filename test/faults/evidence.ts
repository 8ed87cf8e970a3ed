/** A player that has waited this long for a pod asks again. */
export const PATIENCE_MS = 5_000;

/** One request for a pod, and how it ended. */
export interface PodRequest {
  startMs: number;
  tookMs: number;
  /** `degraded` is a refusal: an empty pod with the `X-Breakwater-Degraded` header. `failed` is any status but 200. */
  outcome: 'pod' | 'degraded' | 'failed';
  /** Whether the viewer had been given this pod before, so that it was certainly stored. */
  stored: boolean;
}

/** A period in which the cluster lacked Kafka, its database or capacity. */
export interface Outage {
  of: 'kafka' | 'database' | 'capacity';
  fromMs: number;
  /** When the repair began. */
  toMs: number;
}

/** One answer of `/readyz`, from a replica that was neither killed nor frozen. */
export interface HealthSample {
  startMs: number;
  endMs: number;
  ready: boolean;
  overloaded: boolean;
}

/** What the overload scenario measured, in newcomers. */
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
  /** Every different segment that each media sequence number has been given to. */
  segments: Map<number, Set<string>>;
  owedAdMs: number;
  adMs: number;
}

/** Records what the outside parties did and saw. A break is named `assetKey/adBreakId`, and a beacon by its path. */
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

/** The ways in which a scenario changes what the rules require. */
export interface Terms {
  /** The ad server's rate cap. */
  maxQps?: number;
  /** Set when the exchange or its database may die between sending a billing notice and recording it. */
  mayRepeatBilling?: boolean;
  /** Set when every shutdown is graceful, so that no request may fail. */
  graceful?: boolean;
  /** Set when pods need not be full, as when the rate cap is too low for the audience. */
  mayLeavePodsShort?: boolean;
}

/** Everything that the rules judge a run by. */
export interface Evidence {
  observed: Observations;
  reported: Reported;
  terms: Terms;
}

/** The Kafka key of the records that are unreadable on purpose, by which their dead letters are recognised. */
export const POISON_KEY = 'poison';
