import type { SlotFacts } from '#events';
import type { Candidate } from '#pods';
import { DAY_MS } from '#units';

/** How long after a decision its beacons are accepted. */
export const BEACON_LIFE_MS = DAY_MS;

export interface DecisionKey {
  sessionId: string;
  breakKey: string;
}

export const decisionKeyText = ({ sessionId, breakKey }: DecisionKey): string => `${sessionId}/${breakKey}`;

/** One ad in a decision. Its index among the decision's slots is the `slot` of its beacons. */
export interface Slot extends SlotFacts {
  templateId: string;
  /** For a bid: the exchange's own record of it, and when it may no longer be shown. */
  receipt?: string;
  expiresMs?: number;
  /** What the pod rules need to know of the ad when the pod has to be refitted. */
  rules: Omit<Candidate, 'id' | 'priceMicros' | 'durationMs'>;
}

export interface DecidedPod {
  timing: 'prefetched' | 'justInTime';
  reporting: 'client' | 'server';
  /** The break's length as it was known at the decision. */
  breakMs: number;
  /** The time that the pod was to fill: less than `breakMs` for a viewer who joined during the break. */
  targetMs: number;
  /** The pod in playing order, bumpers included, and then spares, which play only in a refitted pod. */
  slots: Slot[];
  podLength: number;
  /** The `ptpln` whose rules applied. */
  podTemplate?: string;
  /** Of the slots' prices: the channel's, at the time. */
  currency: string;
}

export interface Decision extends DecisionKey, DecidedPod {
  decidedMs: number;
  /** For each slot, the viewer's own strings that fill the holes of its template. */
  values: string[][];
}
