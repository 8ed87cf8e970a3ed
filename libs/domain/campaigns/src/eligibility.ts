import type { Campaign } from './campaign';
import type { CampaignExclusion } from './campaign-exclusion';
import { findFlightExclusion, findGoalExclusion } from './goal';
import { type CustParams, findUnmatchedKey, isCountryTargeted, isTargeted } from './targeting';

/** When and on which channel an ad would air. It is the same for every viewer of a break. */
interface Placement {
  airMs: number;
  assetKey?: string;
}

/** What targeting can know of a viewer. */
interface Viewer {
  custParams?: CustParams;
  deviceType?: string;
  /** An ISO 3166-1 code of two or three letters. */
  country?: string;
}

type Opportunity = Placement & Viewer;

const targetingMismatch = (what: string): CampaignExclusion => ({
  reason: 'targeting',
  detail: `${what} does not match`,
});

/** Returns why the campaign may not run in a break for any viewer, or undefined if it may. */
export function findBreakExclusion(campaign: Campaign, { airMs, assetKey }: Placement): CampaignExclusion | undefined {
  const { settings } = campaign;
  if (settings.paused) return { reason: 'paused', detail: 'it is paused' };
  if (!isTargeted(settings.targeting.channels, assetKey)) return targetingMismatch('the channel');
  return findFlightExclusion(campaign, airMs) ?? findGoalExclusion(campaign, airMs);
}

/** Returns why the campaign's targeting leaves a viewer out, or undefined if it matches. */
export function findViewerExclusion(
  { settings: { targeting } }: Campaign,
  viewer: Viewer,
): CampaignExclusion | undefined {
  if (!isTargeted(targeting.deviceTypes, viewer.deviceType)) return targetingMismatch('the device type');
  if (!isCountryTargeted(targeting, viewer.country)) return targetingMismatch('the country');
  const key = findUnmatchedKey(targeting, viewer.custParams);
  return key === undefined ? undefined : targetingMismatch(`the cust_params key ${key}`);
}

/**
 * Returns why the campaign may not compete for one viewer in one break, or undefined if it may. Frequency caps need the
 * viewer's history, and are not checked here.
 */
export const findExclusion = (campaign: Campaign, opportunity: Opportunity): CampaignExclusion | undefined =>
  findBreakExclusion(campaign, opportunity) ?? findViewerExclusion(campaign, opportunity);
