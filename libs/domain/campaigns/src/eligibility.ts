import type { Campaign } from './campaign';
import type { Exclusion } from './exclusion';
import { findFlightExclusion, goalExclusion } from './goal';
import { isTargeted, isCountryTargeted, type CustParams, findUnmatchedKey } from './targeting';

/** What is the same for every viewer of a break. */
interface Placement {
  airMs: number;
  assetKey?: string;
}

interface Viewer {
  custParams?: CustParams;
  deviceType?: string;
  /** Of two or three letters. */
  country?: string;
}

type Opportunity = Placement & Viewer;

const targetingMismatch = (what: string): Exclusion => ({ reason: 'targeting', detail: `${what} does not match` });

export function whyNotOn(campaign: Campaign, { airMs, assetKey }: Placement): Exclusion | undefined {
  const { settings } = campaign;
  if (settings.paused) return { reason: 'paused', detail: 'it is paused' };
  if (!isTargeted(settings.targeting.channels, assetKey)) return targetingMismatch('the channel');
  return findFlightExclusion(campaign, airMs) ?? goalExclusion(campaign, airMs);
}

export function whyNotFor({ settings: { targeting } }: Campaign, audience: Viewer): Exclusion | undefined {
  if (!isTargeted(targeting.deviceTypes, audience.deviceType)) return targetingMismatch('the device type');
  if (!isCountryTargeted(targeting, audience.country)) return targetingMismatch('the country');
  const key = findUnmatchedKey(targeting, audience.custParams);
  return key === undefined ? undefined : targetingMismatch(`the cust_params key ${key}`);
}

/** Nothing if the campaign may compete. Frequency caps need the viewer's history, and are not judged here. */
export const whyExcluded = (campaign: Campaign, opportunity: Opportunity): Exclusion | undefined =>
  whyNotOn(campaign, opportunity) ?? whyNotFor(campaign, opportunity);
