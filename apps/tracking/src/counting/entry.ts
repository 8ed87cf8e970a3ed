import type { BreakKey } from '#domain/breaks';
import type { DecisionKey } from '#domain/decisions';
import type { SlotFacts } from '#domain/events';
import type { Mark } from './marks';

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
export interface Entry {
  day: number;
  /** 0 for anything but a live break. */
  breakId: number;
  /** A session or a sale. */
  subjectId: string;
  breakKey: BreakKey;
  slot: number;
  mark: Mark;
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

export const entryKey = ({ subjectId, breakKey, slot, mark }: Entry): string =>
  `${subjectId} ${breakKey} ${slot} ${mark.name}`;

export const decisionKeyOf = ({ subjectId, breakKey }: Entry): DecisionKey => ({ sessionId: subjectId, breakKey });
