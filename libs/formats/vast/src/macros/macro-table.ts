// The value of each macro that Breakwater fills, by its name in lower case. docs/reference/macros.md lists the same
// names.

import { secondsAtLeast, secondsAtMost } from '#basics/units';
import { linearOf } from '../ad-facts';
import { formatPlayhead } from '../clock-time';
import { findMacroValue, type MacroValue } from './expand';
import type { MacroContext } from './macro-context';

type Macro = (context: MacroContext) => MacroValue;

/** A minute at 29.97 frames a second falls short by this much. */
const DEFAULT_TOLERANCE_MS = 60;

const ifSet = <T>(value: T | undefined, format: (value: T) => MacroValue): MacroValue =>
  value === undefined ? undefined : format(value);
const bit = (flag: boolean | undefined): MacroValue => ifSet(flag, Number);

/**
 * Returns the break's length in whole seconds. A break of 29.97 s is sold as 30 s, if a pod of 30 s would be accepted.
 */
function breakSeconds({ breakDurationMs, toleranceMs = DEFAULT_TOLERANCE_MS }: MacroContext): number | undefined {
  if (breakDurationMs === undefined) return undefined;
  return secondsAtMost(breakDurationMs, toleranceMs);
}

function longestAdSeconds(context: MacroContext): MacroValue {
  const { maxAdDurationMs = Infinity, toleranceMs = DEFAULT_TOLERANCE_MS } = context;
  const seconds = Math.min(breakSeconds(context) ?? Infinity, secondsAtMost(maxAdDurationMs, toleranceMs));
  return seconds === Infinity ? undefined : seconds;
}

function regulations({ coppa, gdprApplies }: MacroContext): MacroValue {
  if (coppa === undefined && gdprApplies === undefined) return undefined;
  return [...(coppa ? ['coppa'] : []), ...(gdprApplies ? ['gdpr'] : [])];
}

const cacheBuster: Macro = (c) => 10_000_000 + Math.floor(c.random * 90_000_000);
const contentPlayhead: Macro = (c) => ifSet(c.contentPlayheadMs, formatPlayhead);
const domain: Macro = ({ referer, domain }) =>
  (referer && URL.canParse(referer) && new URL(referer).hostname) || domain;

function universalAdIds({ ad }: MacroContext): MacroValue {
  const ids = ad?.creatives.find(({ linear }) => linear)?.universalAdIds;
  return ids?.length ? ids.map(({ registry, value }) => `${registry} ${value}`) : undefined;
}

/**
 * Reads a field of the JSON that some encoders put in an MPU: `{"assetId": "…", "cueData": {"key": "…", "value":
 * "…"}}`.
 */
function upidField({ cue }: MacroContext, ...path: string[]): MacroValue {
  let value: unknown;
  try {
    value = JSON.parse(cue?.upidPrivateData ?? 'null');
  } catch {
    return undefined;
  }
  for (const key of path) value = (value as Record<string, unknown> | null | undefined)?.[key];
  return typeof value === 'string' || typeof value === 'number' ? value : undefined;
}

/**
 * The macros that a viewer's parameter can never override, since it could bring back an id that was withheld for
 * privacy.
 */
export const RESERVED_MACROS = new Map<string, Macro>(
  Object.entries({
    // VAST 4.3 §6
    timestamp: (c) => new Date(c.nowMs).toISOString(),
    cachebusting: cacheBuster,
    transactionid: ({ transactionId }) => (typeof transactionId === 'function' ? transactionId() : transactionId),
    contentid: (c) => c.contentId,
    breakmaxduration: breakSeconds,
    breakmaxadlength: longestAdSeconds,
    breakmaxads: (c) => c.maxAds,
    breakposition: (c) => ifSet(c.breakPosition, (position) => ({ pre: 1, mid: 2, post: 3 })[position]),
    deviceip: (c) => c.ip,
    deviceua: (c) => c.userAgent,
    serverua: () => 'Breakwater',
    // The value 1 means that a server makes the request on behalf of a client.
    serverside: () => 1,
    pageurl: (c) => c.referer ?? c.pageUrl,
    appbundle: (c) => c.appBundle,
    ifa: (c) => c.ifa,
    ifatype: (c) => c.ifaType,
    latlong: (c) => (c.isRestricted ? undefined : findMacroValue(c.params, 'latlong')),
    mediamime: (c) => c.mediaTypes,
    apiframeworks: (c) => c.apiFrameworks,
    omidpartner: (c) => c.omidPartner,
    // These are AdCOM's numbers for 2.0 to 4.2, inline and wrapper.
    vastversions: () => [2, 3, 5, 6, 7, 8, 11, 12, 13, 14],
    limitadtracking: (c) => bit(c.limitAdTracking),
    regulations,
    gdprconsent: (c) => c.gdprConsent,
    gppstring: (c) => c.gpp,
    gppsectionid: (c) => c.gppSectionIds,
    adplayhead: (c) => ifSet(c.adPlayheadMs, formatPlayhead),
    contentplayhead: contentPlayhead,
    mediaplayhead: contentPlayhead,
    asseturi: (c) => c.assetUrl ?? (c.ad && linearOf(c.ad)?.mediaFiles[0]?.url),
    podsequence: (c) => c.podSequence,
    adservingid: (c) => c.ad?.adServingId ?? c.adServingId,
    universaladid: universalAdIds,
    errorcode: (c) => c.errorCode,

    // TCF, GPP and US Privacy
    gdpr: (c) => bit(c.gdprApplies),
    gdpr_consent: (c) => c.gdprConsent,
    gpp_string: (c) => c.gpp,
    gpp_sid: (c) => c.gppSectionIds,
    us_privacy: (c) => c.usPrivacy,

    // Google Ad Manager
    advertising_identifier_plain: (c) => c.ifa,
    advertising_identifier_type: (c) => c.ifaType,
    advertising_identifier_is_lat: (c) => bit(c.limitAdTracking),
    rdid: (c) => c.ifa,

    // AWS Elemental MediaTailor
    'session.id': (c) => c.sessionId,
    'session.uuid': (c) => c.sessionId,
    'session.client_ip': (c) => c.ip,
    'session.user_agent': (c) => c.userAgent,
    'session.referer': (c) => c.referer,
    'session.accept_language': (c) => c.language,
    'session.avail_duration_secs': breakSeconds,
    'session.avail_duration_ms': (c) => c.breakDurationMs,
    // These come from the device rather than from the parameters, so that they are given only with consent.
    'player_params.ifa': (c) => c.ifa,
    'player_params.rdid': (c) => c.ifa,
    'player_params.ip': (c) => c.ip,
    'avail.index': (c) => c.breakIndex,
    'avail.random': (c) => Math.floor(c.random * 10_000_000_000),
    'scte.event_id': (c) => c.cue?.eventId,
    'scte.avail_num': (c) => c.cue?.availNum,
    'scte.avails_expected': (c) => c.cue?.availsExpected,
    'scte.unique_program_id': (c) => c.cue?.uniqueProgramId,
    'scte.segmentation_event_id': (c) => c.cue?.segmentationEventId,
    'scte.segmentation_type_id': (c) => c.cue?.segmentationTypeId,
    'scte.segmentation_upid': (c) => c.cue?.segmentationUpid,
    'scte.segmentation_upid.assetid': (c) => upidField(c, 'assetId'),
    'scte.segmentation_upid.cuedata.key': (c) => upidField(c, 'cueData', 'key'),
    'scte.segmentation_upid.cuedata.value': (c) => upidField(c, 'cueData', 'value'),
    'scte.segment_num': (c) => c.cue?.segmentNum,
    'scte.segments_expected': (c) => c.cue?.segmentsExpected,
    'scte.sub_segment_num': (c) => c.cue?.subSegmentNum,
    'scte.sub_segments_expected': (c) => c.cue?.subSegmentsExpected,
    'scte.delivery_not_restricted_flag': (c) => bit(c.cue?.deliveryNotRestricted),
    'scte.web_delivery_allowed_flag': (c) => bit(c.cue?.webDeliveryAllowed),
    'scte.no_regional_blackout_flag': (c) => bit(c.cue?.noRegionalBlackout),
    'scte.archive_allowed_flag': (c) => bit(c.cue?.archiveAllowed),
    'scte.device_restrictions': (c) => c.cue?.deviceRestrictions,
  } satisfies Record<string, Macro>),
);

/**
 * The macros that a session's parameter of the same name overrides, since the player may know better than the channel.
 */
export const DEFAULT_MACROS = new Map<string, Macro>(
  Object.entries({
    // VAST 4.3 §6, and IAB Tech Lab's later additions
    breakminadlength: (c) =>
      ifSet(c.minAdDurationMs, (ms) => secondsAtLeast(ms, c.toleranceMs ?? DEFAULT_TOLERANCE_MS)),
    blockedadcategories: (c) => (c.blockedCategories?.length ? c.blockedCategories : undefined),
    // A request says how many ads are wanted, and a tracker how many have played.
    adcount: (c) => (c.ad ? c.podSequence : c.maxAds),
    // The value 1 is AdCOM's number for in-stream.
    placementtype: () => 1,
    adtype: (c) => c.ad?.adType ?? 'video',
    domain,
    storeurl: (c) => c.storeUrl,
    contentcat: (c) => (c.contentCategories?.length ? c.contentCategories : undefined),
    playersize: ({ playerWidth, playerHeight }) => playerWidth && playerHeight && [playerWidth, playerHeight],
    reason: (c) => c.reason,

    // Google Ad Manager
    cachebuster: cacheBuster,
    asset_key: (c) => c.assetKey,
    stream_id: (c) => c.sessionId,
    break_duration: breakSeconds,
    dai_pre: (c) => bit(c.isPrefetch),
    google_instream_video_nonce: (c) => findMacroValue(c.params, 'givn'),
    tfcd: (c) => bit(c.coppa),
    npa: (c) => bit(c.isRestricted),
    site: domain,
    width: (c) => c.playerWidth,
    height: (c) => c.playerHeight,
    scte35: (c) => c.cue?.base64,
    splice_insert_event_id: (c) => c.cue?.spliceEventId,
    splice_insert_upid: (c) => c.cue?.uniqueProgramId,
    splice_insert_avail_num: (c) => c.cue?.availNum,
    splice_insert_avails_expected: (c) => c.cue?.availsExpected,
    time_signal_event_id: (c) => c.cue?.segmentationEventId,
    time_signal_type_id: (c) => c.cue?.segmentationTypeId,
    time_signal_upid: (c) => c.cue?.segmentationUpid,
  } satisfies Record<string, Macro>),
);

/** The names, in lower case, of all the macros in the two tables above. */
export const FILLED_MACROS: readonly string[] = [...RESERVED_MACROS.keys(), ...DEFAULT_MACROS.keys()];
