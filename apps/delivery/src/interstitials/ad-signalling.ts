import type { AdSignalling } from '#formats/hls';
import type { ReportableAd } from '../reporting/reportable-ad';

const AD_ID_SCHEME = 'urn:smpte:ul:060E2B34.01040101.01200900.00000000';
const CREATIVE_SCHEME = 'urn:breakwater:creative';

/** The tracking types of SVTA2053 that have no offset. */
const TRACKING_TYPES = new Set(
  `impression start firstQuartile midpoint thirdQuartile complete skip pause resume mute unmute playerExpand
  playerCollapse clickTracking error`.split(/\s+/),
);

function listIdentifiers({ creative, creativeId }: ReportableAd): AdSignalling['identifiers'] {
  const universal = (creative?.universalAdIds ?? []).filter(({ value }) => value && value.toLowerCase() !== 'unknown');
  const toScheme = (registry: string): string => (/^ad-id(\.org)?$/i.test(registry) ? AD_ID_SCHEME : registry);
  return [
    ...universal.map(({ registry, value }) => ({ scheme: toScheme(registry), value })),
    { scheme: CREATIVE_SCHEME, value: creativeId },
  ];
}

/** Describes an ad as a slot of SVTA2053, the ad creative signalling of an asset list. */
export function toAdSignalling(reportable: ReportableAd): AdSignalling {
  const linear = reportable.creative?.linear;
  const skipMs = reportable.parseOffsetMs(linear?.skipOffset);
  const verifications = reportable.ad.verifications.flatMap(({ vendor = '', scripts, parameters }) =>
    scripts.map(({ url }) => ({ vendor, resource: url, parameters })),
  );
  return {
    identifiers: listIdentifiers(reportable),
    tracking: [
      ...[...reportable.urlsByEvent()].flatMap(([type, urls]) => (TRACKING_TYPES.has(type) ? { type, urls } : [])),
      ...[...reportable.progressUrls()].map(([offsetMs, urls]) => ({
        type: 'progress',
        urls,
        offset: offsetMs / 1000,
      })),
    ],
    verifications: verifications.length > 0 ? verifications : undefined,
    skipOffset: skipMs === undefined ? undefined : skipMs / 1000,
    clickThrough: linear?.clickThrough?.url,
  };
}
