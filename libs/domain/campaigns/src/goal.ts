import type { Campaign } from './campaign';
import type { CampaignExclusion } from './campaign-exclusion';

/** Even pacing runs a little ahead, so that a flight serves from its first break and can finish by its last. */
const LEAD_SHARE = 0.05;
const MAX_LEAD_MS = 3_600_000;

/** Returns how many impressions the campaign's goal and pacing allow it to have had by a time. */
function impressionsAllowedBy({ settings, createdMs }: Campaign, atMs: number): number {
  const { impressionGoal = Infinity, pacing, startTime, endTime } = settings;
  if (impressionGoal === Infinity || pacing === 'asap' || endTime === undefined) return impressionGoal;
  const startMs = startTime === undefined ? createdMs : Date.parse(startTime);
  const flightMs = Math.max(1, Date.parse(endTime) - startMs);
  const share = (atMs - startMs + Math.min(MAX_LEAD_MS, flightMs * LEAD_SHARE)) / flightMs;
  return Math.min(impressionGoal, Math.ceil(impressionGoal * share));
}

/** Returns how many more ads the goal and pacing allow in a break that airs at `airMs`, or `Infinity` with no goal. */
export const impressionsLeft = (campaign: Campaign, airMs: number): number =>
  Math.max(0, impressionsAllowedBy(campaign, airMs) - campaign.delivered - campaign.reserved);

/** Returns an exclusion if the goal or its pacing leaves no room for an ad at `airMs`, and otherwise undefined. */
export function findGoalExclusion(campaign: Campaign, airMs: number): CampaignExclusion | undefined {
  if (impressionsLeft(campaign, airMs) > 0) return undefined;
  const { delivered, reserved, settings } = campaign;
  const taken = `${delivered} delivered and ${reserved} reserved`;
  return delivered + reserved >= (settings.impressionGoal ?? Infinity)
    ? { reason: 'goal_reached', detail: `${taken}, of a goal of ${settings.impressionGoal}` }
    : {
        reason: 'pacing',
        detail: `${taken}, where even pacing allows ${impressionsAllowedBy(campaign, airMs)} so far`,
      };
}

/** Returns an exclusion if `airMs` is outside the campaign's flight, and otherwise undefined. */
export function findFlightExclusion(
  { settings: { startTime, endTime } }: Campaign,
  airMs: number,
): CampaignExclusion | undefined {
  if (startTime && airMs < Date.parse(startTime)) return { reason: 'flight', detail: `it starts at ${startTime}` };
  if (endTime && airMs >= Date.parse(endTime)) return { reason: 'flight', detail: `it ends at ${endTime}` };
  return undefined;
}

type CampaignState = 'scheduled' | 'active' | 'paused' | 'completed' | 'ended';

/**
 * Returns the state that the API shows. `completed` means that the goal is reached, and `ended` that the flight is
 * over.
 */
export function campaignStateAt({ settings, delivered }: Campaign, nowMs: number): CampaignState {
  const { impressionGoal = Infinity, startTime = '', endTime = '', paused } = settings;
  if (delivered >= impressionGoal) return 'completed';
  if (nowMs >= Date.parse(endTime)) return 'ended';
  if (paused) return 'paused';
  return nowMs < Date.parse(startTime) ? 'scheduled' : 'active';
}
