import { DISPLAY_CLICK } from '#domain/beacons';
import { type Ad, displaysOf, linearsOf, type Tracking, trackingOfWholeAd } from '#formats/vast';
import { parseOffsetMs, progressName } from '../countable-events/event-kind';

/**
 * Maps each VAST event that has no beacon of its own, in lower case, to the event with which its trackers are called.
 */
const FIRED_WITH = new Map([
  ['loaded', 'impression'],
  ['creativeview', 'start'],
  ['closelinear', 'close'],
]);

const urlsOf = (links: { url: string }[]): string[] => links.map(({ url }) => url);

/** Returns the URLs of the ad's `<Tracking>` elements for an event. Ad servers spell events in any letter case. */
function findLinearUrls(ad: Ad, name: string, durationMs: number): string[] {
  const matches = (tracking: Tracking): boolean => {
    const event = tracking.event.toLowerCase();
    if (event === 'progress') return name === progressName(parseOffsetMs(tracking.offset, durationMs) ?? NaN);
    return name.toLowerCase() === (FIRED_WITH.get(event) ?? event);
  };
  return urlsOf(trackingOfWholeAd(ad).filter(matches));
}

/** Returns the advertiser's URLs for the `EventKind` with this name, with their macros unfilled. */
export function findTrackerUrls(ad: Ad, name: string, durationMs: number): string[] {
  if (name.startsWith('error:')) return ad.errorUrls;
  if (name.startsWith(`${DISPLAY_CLICK}:`)) {
    return urlsOf(displaysOf(ad)[Number(name.slice(DISPLAY_CLICK.length + 1))]?.clickTracking ?? []);
  }
  switch (name) {
    case 'impression':
      return [...urlsOf(ad.impressions), ...findLinearUrls(ad, name, durationMs)];
    case 'click':
      return urlsOf(linearsOf(ad).flatMap(({ clickTracking }) => clickTracking));
    case 'viewable':
      return ad.viewability?.viewableUrls ?? [];
    case 'notViewable':
      return ad.viewability?.notViewableUrls ?? [];
    case 'viewUndetermined':
      return ad.viewability?.undeterminedUrls ?? [];
    case 'verificationNotExecuted':
      // This is the only event that VAST defines for a verification, so all of a verification's trackers are for it.
      return urlsOf(ad.verifications.flatMap(({ tracking }) => tracking));
    default:
      return findLinearUrls(ad, name, durationMs);
  }
}
