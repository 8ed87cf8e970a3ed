// Old versions of VAST have no place for some trackers, so whoever serves the ad has to call them for the player.

import type { Ad, Display } from './ad';
import type { VastVersion } from './write/versions';

/** Before 4.0 an ad has one `Error` element. */
export const holdsOneErrorUrl = (version: VastVersion): boolean => version < '4.0';

/** The companions and non-linear ads of all the creatives. A display's index here is how a beacon names it. */
export const displaysOf = (ad: Ad): Display[] =>
  ad.creatives.flatMap(({ companionAds, nonLinearAds }) => [
    ...(companionAds?.companions ?? []),
    ...(nonLinearAds?.nonLinears ?? []),
  ]);

/** A copy of the ad in which a display whose click trackers the version cannot hold is clicked through `urlOf`. */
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
