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
/** Maps VAST's name for each other linear event that we count to our own name for it. */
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

/** The linear events, in lower case, whose trackers we call in server-side reporting. */
const SERVER_FIRED_EVENTS = new Set(
  [...TIMED_EVENTS, ...Object.keys(LINEAR_EVENTS), 'close', 'loaded'].map((event) => event.toLowerCase()),
);
const isLeftToPlayer = ({ event }: Tracking): boolean => !SERVER_FIRED_EVENTS.has(event.toLowerCase());

/**
 * Returns the ad without the trackers that we call in server-side reporting, so that the player cannot call them too.
 */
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
 * Returns a copy of an ad or a template with our beacons added. In client-side reporting they are added to the
 * advertiser's trackers, and in server-side reporting they replace them. If `version` of VAST has no room for both an
 * advertiser's URL and ours, ours takes the place and asks the tracking service to call the advertiser's.
 */
export function addBeacons(
  original: Ad,
  publicUrl: string,
  token: string,
  reporting: 'client' | 'server',
  version: VastVersion = '4.2',
): Ad {
  const url = (event: AdEvent): string => beaconUrl(publicUrl, token, event);
  const linears = linearsOf(original);
  // A progress offset is relative to one creative, so an ad that has several gets no progress beacons.
  const offsets = new Set(
    (linears.length === 1 ? linears[0]?.tracking : [])?.flatMap(
      ({ event, offset }) => (event === 'progress' && offset) || [],
    ),
  );
  const relaysErrors = reporting === 'client' && holdsOneErrorUrl(version) && original.errorUrls.length > 0;
  let base = reporting === 'server' ? withoutServerFiredTrackers(original) : original;
  if (relaysErrors) base = { ...base, errorUrls: [] };
  // Infillion's renderer needs its companions as they came.
  if (!infillionFormatOf(base)) {
    base = withRelayedClicks(base, version, (index) => `${beaconUrl(publicUrl, token, DISPLAY_CLICK)}?index=${index}`);
  }
  const ad = addTrackers(withQuartileTrackers(base, url), {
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
  // VAST has no names for the interactive events, so the app that hosts the interactive ad finds them in an extension.
  const interactive = infillionFormatOf(ad) && {
    type: 'breakwater',
    // The URL is not escaped, since that would strip the token's placeholder from a template. Ours never hold a `>`.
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
