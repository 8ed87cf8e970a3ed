import type { BreakKey } from '#domain/breaks';
import { type Campaign, frequencyCapKey } from '#domain/campaigns';
import type { Session } from '#domain/sessions';

/** A request to reserve a campaign's place in one viewer's pod. */
export interface ReservationRequest {
  campaign: Campaign;
  sessionId: string;
  /**
   * Identifies the viewer for frequency caps, and is stored in the `viewer` column. It is set only when the campaign
   * has a frequency cap.
   */
  capKey?: string;
  /** When the reservation is released if the ad has not been shown. Unset means when its live break is over. */
  releaseMs?: number;
}

/** What the reservations for one batch of decisions have in common. */
export interface ReservationBatch {
  /** Tells apart two replicas that decide for the same viewer at once. It is stored in the `round` column. */
  id: string;
  breakKey: BreakKey;
  /** When the break is expected to air, which is the time by which pacing and frequency caps are judged. */
  airMs: number;
}

export function toReservationRequest(campaign: Campaign, session: Session): ReservationRequest {
  const isCapped = campaign.settings.frequencyCaps.length > 0;
  return { campaign, sessionId: session.id, capKey: isCapped ? frequencyCapKey(campaign.network, session) : undefined };
}
