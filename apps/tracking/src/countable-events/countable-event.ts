import type { BreakKey } from '#domain/breaks';
import type { DecisionKey } from '#domain/decisions';
import type { SlotFacts } from '#domain/events';
import type { EventKind } from './event-kind';

/** What is needed to bill for an impression of an ad in a viewer's pod. Most of it goes into `impression.counted`. */
export interface Billing extends SlotFacts {
  channelId: number;
  currency?: string;
  /** Whether the decision holds a receipt for the exchange. */
  hasReceipt: boolean;
  /** The impression came after the ad had expired, so its price is 0 and its bidder is not billed. */
  isLate?: true;
}

/**
 * One event of an ad, a break or a sale, with all that is needed to count it. Two with the same subject, break key,
 * slot and kind are the same event, and only the first is counted.
 *
 * `HeldEventRepository` stores these as JSON, so renaming a field here needs a mapping there.
 */
export interface CountableEvent {
  /** The day on which the session began or the sale was made. It chooses the partition of `raw_events`. */
  day: number;
  /** The id of the live break, or 0 for anything else. */
  breakId: number;
  /** The id of the session or of the sale. */
  subjectId: string;
  breakKey: BreakKey;
  slot: number;
  kind: EventKind;
  /** The id of the `ReportKey` under which the event is counted. */
  reportKeyId: number;
  timeMs: number;
  /** The revenue of an impression, or 0 for any other event. */
  priceMicros: number;
  /** What a supply partner billed us for the impression. */
  costMicros?: number;
  /** Only an impression of an ad in a viewer's pod has this. */
  billing?: Billing;
  /** Whether we call the advertiser's trackers for the event. */
  forwarded?: boolean;
  /** The slot of the pod's TrueX ad, if this ad is that one or plays after it. */
  truexSlot?: number;
}

/** Returns the key of the decision that holds the event's ad. It has no meaning for the event of a sale. */
export const decisionKeyOf = ({ subjectId, breakKey }: CountableEvent): DecisionKey => ({
  sessionId: subjectId,
  breakKey,
});
