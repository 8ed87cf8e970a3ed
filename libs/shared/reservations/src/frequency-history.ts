import type { BreakKey } from '#domain/breaks';
import { type Exclusion, reachedCap } from '#domain/campaigns';
import type { ReservationRequest } from './reservation';

/** An ad that a viewer has been shown, or that is reserved for them. */
export interface Exposure {
  campaignKey: number;
  viewer: string;
  sessionId: string;
  breakKey: BreakKey;
  airMs: number;
}

/** What frequency caps count. */
export class FrequencyHistory {
  private readonly exposures = new Map<string, Exposure[]>();

  constructor(exposures: Exposure[]) {
    for (const exposure of exposures) this.add(exposure);
  }

  add(exposure: Exposure): void {
    const key = `${exposure.campaignKey}/${exposure.viewer}`;
    this.exposures.set(key, [...(this.exposures.get(key) ?? []), exposure]);
  }

  /** A reservation for this very pod, by a rival replica or an earlier try, does not count against it. */
  findReachedCap(
    { campaign, viewer, sessionId }: ReservationRequest,
    at: { breakKey: BreakKey; airMs: number },
  ): Exclusion | undefined {
    const othersMs = this.exposures
      .get(`${campaign.key}/${viewer}`)
      ?.filter((each) => each.sessionId !== sessionId || each.breakKey !== at.breakKey)
      .map(({ airMs }) => airMs);
    return othersMs && reachedCap(campaign, othersMs, at.airMs);
  }
}
