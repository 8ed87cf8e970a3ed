import type { Campaign } from './campaign';
import { flightExclusion, goalExclusion } from './goal';
import { admits, admitsCountry, type CustParams, unmatchedKey } from './targeting';

export interface Exclusion {
  reason:
    'paused' | 'flight' | 'currency' | 'targeting' | 'goal_reached' | 'pacing' | 'frequency_cap' | 'blocked_attribute';
  detail: string;
}

/** What is the same for every viewer of a break. */
interface Placement {
  airMs: number;
  assetKey?: string;
}

interface Audience {
  custParams?: CustParams;
  deviceType?: string;
  /** Of two or three letters. */
  country?: string;
}

type Opportunity = Placement & Audience;

const untargeted = (what: string): Exclusion => ({ reason: 'targeting', detail: `${what} does not match` });

export function whyNotOn(campaign: Campaign, { airMs, assetKey }: Placement): Exclusion | undefined {
  const { settings } = campaign;
  if (settings.paused) return { reason: 'paused', detail: 'it is paused' };
  if (!admits(settings.targeting.channels, assetKey)) return untargeted('the channel');
  return flightExclusion(campaign, airMs) ?? goalExclusion(campaign, airMs);
}

export function whyNotFor({ settings: { targeting } }: Campaign, audience: Audience): Exclusion | undefined {
  if (!admits(targeting.deviceTypes, audience.deviceType)) return untargeted('the device type');
  if (!admitsCountry(targeting, audience.country)) return untargeted('the country');
  const key = unmatchedKey(targeting, audience.custParams);
  return key === undefined ? undefined : untargeted(`the cust_params key ${key}`);
}

/** Nothing if the campaign may compete. Frequency caps need the viewer's history, and are not judged here. */
export const whyExcluded = (campaign: Campaign, opportunity: Opportunity): Exclusion | undefined =>
  whyNotOn(campaign, opportunity) ?? whyNotFor(campaign, opportunity);
