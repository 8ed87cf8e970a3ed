import type { BreakKey } from '#domain/breaks';
import { type CampaignExclusion, findFrequencyCapExclusion } from '#domain/campaigns';
import type { ReservationRequest } from './reservation';

/** An ad that a viewer has been shown, or that is reserved for them. */
export interface Exposure {
  campaignKey: number;
  capKey: string;
  sessionId: string;
  breakKey: BreakKey;
  airMs: number;
}

/** The exposures of some viewers to some campaigns, which is what frequency caps count. */
export class FrequencyHistory {
  private readonly exposures = new Map<string, Exposure[]>();

  constructor(exposures: Exposure[]) {
    for (const exposure of exposures) this.add(exposure);
  }

  add(exposure: Exposure): void {
    const key = `${exposure.campaignKey}/${exposure.capKey}`;
    this.exposures.set(key, [...(this.exposures.get(key) ?? []), exposure]);
  }

  /**
   * Returns why a frequency cap excludes the request, or undefined if none does. A reservation for this same pod, made
   * by another replica or an earlier attempt, does not count against it.
   */
  findReachedCap(
    { campaign, capKey, sessionId }: ReservationRequest,
    at: { breakKey: BreakKey; airMs: number },
  ): CampaignExclusion | undefined {
    const othersMs = this.exposures
      .get(`${campaign.key}/${capKey}`)
      ?.filter((each) => each.sessionId !== sessionId || each.breakKey !== at.breakKey)
      .map(({ airMs }) => airMs);
    return othersMs && findFrequencyCapExclusion(campaign, othersMs, at.airMs);
  }
}
