// Old versions of VAST have no place for some trackers, so whoever serves the ad has to call them for the player.

import type { Ad, Display } from './ad';
import type { VastVersion } from './write/versions';

/** Whether an ad has only one `Error` element in this version, as it does before 4.0. */
export const holdsOneErrorUrl = (version: VastVersion): boolean => version < '4.0';

/**
 * Returns the companions and non-linear ads of all the creatives. A beacon names a display by its index in this list.
 */
export const displaysOf = (ad: Ad): Display[] =>
  ad.creatives.flatMap(({ companionAds, nonLinearAds }) => [
    ...(companionAds?.companions ?? []),
    ...(nonLinearAds?.nonLinears ?? []),
  ]);

/**
 * Returns a copy of the ad for a version that cannot hold some displays' click trackers. Each such display gets the
 * click-through URL `urlOf(index)`, so that the server can call the trackers and redirect.
 */
export function withRelayedClicks(ad: Ad, version: VastVersion, urlOf: (index: number) => string): Ad {
  if (version >= '4.0') return ad;
  const displays = displaysOf(ad);
  const relayed = <Kind extends Display>(display: Kind): Kind =>
    display.clickTracking.length > 0 && display.clickThroughUrl !== undefined
      ? { ...display, clickThroughUrl: urlOf(displays.indexOf(display)), clickTracking: [] }
      : display;
  const creatives = ad.creatives.map(({ companionAds, nonLinearAds, ...creative }) => ({
    ...creative,
    companionAds: companionAds && { ...companionAds, companions: companionAds.companions.map(relayed) },
    nonLinearAds:
      nonLinearAds && version === '2.0'
        ? { ...nonLinearAds, nonLinears: nonLinearAds.nonLinears.map(relayed) }
        : nonLinearAds,
  }));
  return { ...ad, creatives };
}
