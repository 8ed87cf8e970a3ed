import {
  type Ad,
  addTrackers,
  holdsOneErrorUrl,
  infillionFormatOf,
  linearsOf,
  type Tracking,
  type VastVersion,
  withQuartileTrackers,
  withRelayedClicks,
} from '#formats/vast';
import { type AdEvent, beaconUrl, DISPLAY_CLICK } from './beacon-url';

const TIMED_EVENTS = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete', 'progress', 'creativeView'];
/** VAST's name for each other linear event that we count. */
const LINEAR_EVENTS: Record<string, AdEvent> = {
  pause: 'pause',
  resume: 'resume',
  rewind: 'rewind',
  mute: 'mute',
  unmute: 'unmute',
  skip: 'skip',
  closeLinear: 'close',
};
const INTERACTIVE_EVENTS: AdEvent[] = ['optIn', 'optOut', 'adFreePod'];

const SERVER_FIRED_EVENTS = new Set(
  [...TIMED_EVENTS, ...Object.keys(LINEAR_EVENTS), 'close', 'loaded'].map((event) => event.toLowerCase()),
);
const isLeftToPlayer = ({ event }: Tracking): boolean => !SERVER_FIRED_EVENTS.has(event.toLowerCase());

/** In server-side reporting we fire these for the player, so it must not be able to fire them too. */
function withoutServerFiredTrackers(ad: Ad): Ad {
  return {
    ...ad,
    impressions: [],
    errorUrls: [],
    viewability: undefined,
    verifications: ad.verifications.map((verification) => ({ ...verification, tracking: [] })),
    creatives: ad.creatives.map(({ linear, ...creative }) => ({
      ...creative,
      linear: linear && { ...linear, tracking: linear.tracking.filter(isLeftToPlayer), clickTracking: [] },
    })),
  };
}

/**
 * The ad or template with our beacons, beside the advertiser's own trackers or in their place. If it is to be written
 * in a `version` of VAST that has no room for some of those, our beacons ask for them to be relayed.
 */
export function addBeacons(
  given: Ad,
  publicUrl: string,
  token: string,
  reporting: 'client' | 'server',
  version: VastVersion = '4.2',
): Ad {
  const url = (event: AdEvent): string => beaconUrl(publicUrl, token, event);
  const linears = linearsOf(given);
  // An offset is into one creative, so it says nothing of an ad that has several.
  const offsets = new Set(
    (linears.length === 1 ? linears[0]?.tracking : [])?.flatMap(
      ({ event, offset }) => (event === 'progress' && offset) || [],
    ),
  );
  const relaysErrors = reporting === 'client' && holdsOneErrorUrl(version) && given.errorUrls.length > 0;
  let own = reporting === 'server' ? withoutServerFiredTrackers(given) : given;
  if (relaysErrors) own = { ...own, errorUrls: [] };
  // Infillion's renderer needs its companions as they came.
  if (!infillionFormatOf(own)) {
    own = withRelayedClicks(own, version, (index) => `${beaconUrl(publicUrl, token, DISPLAY_CLICK)}?index=${index}`);
  }
  const ad = addTrackers(withQuartileTrackers(own, url), {
    impressionUrls: [url('impression')],
    errorUrls: [url('error') + (relaysErrors ? '&relay=1' : '')],
    clickUrls: [url('click')],
    tracking: [
      ...Object.entries(LINEAR_EVENTS).map(([event, ours]) => ({ event, url: url(ours) })),
      ...[...offsets].map((offset) => ({
        event: 'progress',
        offset,
        url: `${url('progress')}?offset=${encodeURIComponent(offset)}`,
      })),
    ],
  });

  const { viewableUrls = [], notViewableUrls = [], undeterminedUrls = [], id } = ad.viewability ?? {};
  const notExecuted = { event: 'verificationNotExecuted', url: url('verificationNotExecuted') };
  // VAST has no names for these, so the app that hosts the interactive ad finds them in an extension.
  const interactive = infillionFormatOf(ad) && {
    type: 'breakwater',
    // Not escaped, which would strip the token's hole from a template. Our own URLs never hold a `>`.
    xml: INTERACTIVE_EVENTS.map((event) => `<Tracking event="${event}"><![CDATA[${url(event)}]]></Tracking>`).join(''),
  };
  return {
    ...ad,
    viewability: {
      id,
      viewableUrls: [...viewableUrls, url('viewable')],
      notViewableUrls: [...notViewableUrls, url('notViewable')],
      undeterminedUrls: [...undeterminedUrls, url('viewUndetermined')],
    },
    verifications: ad.verifications.map((each) => ({ ...each, tracking: [...each.tracking, notExecuted] })),
    extensions: interactive ? [...ad.extensions, interactive] : ad.extensions,
  };
}
