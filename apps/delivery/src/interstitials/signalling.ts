import type { AdSignalling } from '#formats/hls';
import type { ShownAd } from '../reporting/shown-ads';

const AD_ID_SCHEME = 'urn:smpte:ul:060E2B34.01040101.01200900.00000000';
const CREATIVE_SCHEME = 'urn:breakwater:creative';

/** The tracking types of SVTA2053 that have no offset. */
const TYPES = new Set(
  `impression start firstQuartile midpoint thirdQuartile complete skip pause resume mute unmute playerExpand
  playerCollapse clickTracking error`.split(/\s+/),
);

function identifiersOf({ creative, creativeId }: ShownAd): AdSignalling['identifiers'] {
  const universal = (creative?.universalAdIds ?? []).filter(({ value }) => value && value.toLowerCase() !== 'unknown');
  const schemeOf = (registry: string): string => (/^ad-id(\.org)?$/i.test(registry) ? AD_ID_SCHEME : registry);
  return [
    ...universal.map(({ registry, value }) => ({ scheme: schemeOf(registry), value })),
    { scheme: CREATIVE_SCHEME, value: creativeId },
  ];
}

/** An ad as an SVTA2053 slot. */
export function signallingOf(shown: ShownAd): AdSignalling {
  const linear = shown.creative?.linear;
  const skipMs = shown.offsetMsOf(linear?.skipOffset);
  const verifications = shown.ad.verifications.flatMap(({ vendor = '', scripts, parameters }) =>
    scripts.map(({ url }) => ({ vendor, resource: url, parameters })),
  );
  return {
    identifiers: identifiersOf(shown),
    tracking: [
      ...[...shown.urlsByEvent()].flatMap(([type, urls]) => (TYPES.has(type) ? { type, urls } : [])),
      ...[...shown.progressUrls()].map(([offsetMs, urls]) => ({ type: 'progress', urls, offset: offsetMs / 1000 })),
    ],
    verifications: verifications.length > 0 ? verifications : undefined,
    skipOffset: skipMs === undefined ? undefined : skipMs / 1000,
    clickThrough: linear?.clickThrough?.url,
  };
}
