import type { BreakKey } from '#domain/breaks';
import type { DecisionKey } from '#domain/decisions';
import type { SlotFacts } from '#domain/events';
import type { EventKind } from './event-kind';

/** What an impression of an ad in a viewer's pod sets in motion. */
export interface Billing extends SlotFacts {
  channelId: number;
  currency?: string;
  /** Whether the decision holds a receipt for the exchange. */
  hasReceipt: boolean;
  /** The impression came after the ad had expired, so its price is 0 and its bidder is not billed. */
  isLate?: true;
}

/** One event, ready to be counted unless it has been already. */
export interface CountableEvent {
  day: number;
  /** 0 for anything but a live break. */
  breakId: number;
  /** A session or a sale. */
  subjectId: string;
  breakKey: BreakKey;
  slot: number;
  mark: EventKind;
  lineId: number;
  timeMs: number;
  /** 0 for anything but an impression. */
  priceMicros: number;
  /** What a supply partner billed us for the impression. */
  costMicros?: number;
  billing?: Billing;
  /** Whether we fire the advertiser's trackers for it. */
  forwarded?: boolean;
  /** The slot of the pod's TrueX ad, where this ad is that one or plays after it. */
  truexSlot?: number;
}

export const eventKeyText = ({ subjectId, breakKey, slot, mark }: CountableEvent): string =>
  `${subjectId} ${breakKey} ${slot} ${mark.name}`;

export const decisionKeyOf = ({ subjectId, breakKey }: CountableEvent): DecisionKey => ({
  sessionId: subjectId,
  breakKey,
});
