import { type AdEvent, beaconUrl } from '#beacons';
import { type Ad, addTrackers, infillionFormatOf, linearOf, type Tracking } from '#vast';

/** VAST's name for each linear event that we count. */
const LINEAR_EVENTS: Record<string, AdEvent> = {
  start: 'start',
  firstQuartile: 'firstQuartile',
  midpoint: 'midpoint',
  thirdQuartile: 'thirdQuartile',
  complete: 'complete',
  pause: 'pause',
  resume: 'resume',
  rewind: 'rewind',
  mute: 'mute',
  unmute: 'unmute',
  skip: 'skip',
  closeLinear: 'close',
};
const INTERACTIVE_EVENTS: AdEvent[] = ['optIn', 'optOut', 'adFreePod'];

const RELAYED = new Set(
  [...Object.keys(LINEAR_EVENTS), 'close', 'progress', 'creativeView', 'loaded'].map((event) => event.toLowerCase()),
);
const isLeftToPlayer = ({ event }: Tracking): boolean => !RELAYED.has(event.toLowerCase());

/** In server-side reporting we fire these for the player, so it must not be able to fire them too. */
function withoutRelayedTrackers(ad: Ad): Ad {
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

/** The ad or template with our beacons, beside the advertiser's own trackers or in their place. */
export function withOurBeacons(given: Ad, publicUrl: string, token: string, reporting: 'client' | 'server'): Ad {
  const url = (event: AdEvent): string => beaconUrl(publicUrl, token, event);
  const offsets = new Set(
    linearOf(given)?.tracking.flatMap(({ event, offset }) => (event === 'progress' && offset) || []),
  );
  const ad = addTrackers(reporting === 'server' ? withoutRelayedTrackers(given) : given, {
    impressionUrls: [url('impression')],
    errorUrls: [url('error')],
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
