import type { BreakKey } from '#domain/breaks';
import type { SlotFacts, UnfilledReason } from '#domain/events';
import type { Candidate } from '#domain/pods';

export interface DecisionKey {
  sessionId: string;
  breakKey: BreakKey;
}

export const decisionKeyText = ({ sessionId, breakKey }: DecisionKey): string => `${sessionId}/${breakKey}`;

/** One ad in a decision. Its index among the decision's slots is the `slot` of its beacons. */
export interface Slot extends SlotFacts {
  templateId: string;
  /** For a bid: the exchange's own record of it. */
  receipt?: string;
  /** The time after which the ad may not start: a bid's `exp`, or the `Expires` of its VAST. */
  expiresMs?: number;
  /** The source's id in the IAB Global Vendor List. */
  vendorId?: number;
  /** For a campaign's ad: the revision of the campaign that was judged. */
  campaignRevision?: number;
  /** What the pod rules need to know of the ad when the pod has to be refitted. */
  rules: Omit<Candidate, 'id' | 'priceMicros' | 'durationMs' | 'latestStartMs'>;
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
  /** The revision of the channel that it was decided under. Format 1 stored none of the fields from here on. */
  channelRevision?: number;
  /** Unset for a full pod. */
  unfilledReason?: UnfilledReason;
  /** Set if demand offered an ad that might have won but would not last until the break, and so is to be asked again. */
  awaitsRenewal?: true;
  /** For a live pod that was asked for long before its break: when its places against campaigns' goals stop being held. */
  heldUntilMs?: number;
  /** Unset for a mid-roll. */
  position?: 'pre' | 'post';
  /** Set if the viewer could ask for the pod as HLS. */
  mayPlayHls?: true;
}

export interface Decision extends DecisionKey, DecidedPod {
  decidedMs: number;
  /** For each slot, the viewer's own strings that fill the holes of its template. */
  values: string[][];
}
