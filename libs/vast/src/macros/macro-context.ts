import { formatPlayhead } from '../clock-time';
import { lookUp, type MacroValue, type MacroValues } from './expand';

/** What is known when an ad tag or a tracker is requested. Apply the viewer's privacy choices before filling it in. */
export interface MacroContext {
  nowMs: number;
  /** From 0 up to 1. One number serves all the URLs of a request. */
  random: number;
  /** Values by macro name, such as a break's `breakParams.macros`. They beat everything else here. */
  named?: MacroValues;
  /** The session's parameters, as `[player_params.x]`, and as `[x]` where that is not a name that we know. */
  params?: MacroValues;

  sessionId?: string;
  transactionId?: string;
  contentId?: string;
  ip?: string;
  userAgent?: string;
  referer?: string;
  appBundle?: string;
  ifa?: string;
  ifaType?: string;
  mediaTypes?: readonly string[];
  /** As AdCOM numbers. */
  apiFrameworks?: readonly number[];
  omidPartner?: string;

  limitAdTracking?: boolean;
  coppa?: boolean;
  gdprApplies?: boolean;
  gdprConsent?: string;
  usPrivacy?: string;
  gpp?: string;
  gppSectionIds?: readonly number[];

  breakDurationMs?: number;
  breakIndex?: number;
  breakPosition?: 'pre' | 'mid' | 'post';
  maxAds?: number;
  cue?: {
    eventId?: number;
    availNum?: number;
    availsExpected?: number;
    uniqueProgramId?: number;
    segmentationEventId?: number;
    segmentationTypeId?: number;
    segmentationUpid?: string;
  };

  adPlayheadMs?: number;
  contentPlayheadMs?: number;
  assetUrl?: string;
  podSequence?: number;
  errorCode?: number;
}

const ifSet = <T>(value: T | undefined, format: (value: T) => MacroValue): MacroValue =>
  value === undefined ? undefined : format(value);

const wholeSeconds = (context: MacroContext): MacroValue =>
  ifSet(context.breakDurationMs, (ms) => Math.floor(ms / 1000));
const contentPlayhead = (context: MacroContext): MacroValue => ifSet(context.contentPlayheadMs, formatPlayhead);

function regulations({ coppa, gdprApplies }: MacroContext): MacroValue {
  if (coppa === undefined && gdprApplies === undefined) return undefined;
  return [...(coppa ? ['coppa'] : []), ...(gdprApplies ? ['gdpr'] : [])];
}

const MACROS = new Map<string, (context: MacroContext) => MacroValue>(
  Object.entries({
    // VAST 4.2 §6
    timestamp: (c) => new Date(c.nowMs).toISOString(),
    cachebusting: (c) => 10_000_000 + Math.floor(c.random * 90_000_000),
    transactionid: (c) => c.transactionId,
    contentid: (c) => c.contentId,
    breakmaxduration: wholeSeconds,
    breakmaxadlength: wholeSeconds,
    breakmaxads: (c) => c.maxAds,
    breakposition: (c) => ifSet(c.breakPosition, (position) => ({ pre: 1, mid: 2, post: 3 })[position]),
    deviceip: (c) => c.ip,
    deviceua: (c) => c.userAgent,
    serverua: () => 'Breakwater',
    // A server's request on behalf of a client.
    serverside: () => 1,
    pageurl: (c) => c.referer,
    appbundle: (c) => c.appBundle,
    ifa: (c) => c.ifa,
    ifatype: (c) => c.ifaType,
    mediamime: (c) => c.mediaTypes,
    apiframeworks: (c) => c.apiFrameworks,
    omidpartner: (c) => c.omidPartner,
    // AdCOM's numbers for 2.0 to 4.2, inline and wrapper.
    vastversions: () => [2, 3, 5, 6, 7, 8, 11, 12, 13, 14],
    limitadtracking: (c) => ifSet(c.limitAdTracking, Number),
    regulations,
    gdprconsent: (c) => c.gdprConsent,
    gppstring: (c) => c.gpp,
    gppsectionid: (c) => c.gppSectionIds,
    adplayhead: (c) => ifSet(c.adPlayheadMs, formatPlayhead),
    contentplayhead: contentPlayhead,
    mediaplayhead: contentPlayhead,
    asseturi: (c) => c.assetUrl,
    podsequence: (c) => c.podSequence,
    errorcode: (c) => c.errorCode,

    // TCF, GPP and US Privacy
    gdpr: (c) => ifSet(c.gdprApplies, Number),
    gdpr_consent: (c) => c.gdprConsent,
    gpp_string: (c) => c.gpp,
    gpp_sid: (c) => c.gppSectionIds,
    us_privacy: (c) => c.usPrivacy,

    // AWS Elemental MediaTailor
    'session.id': (c) => c.sessionId,
    'session.uuid': (c) => c.sessionId,
    'session.client_ip': (c) => c.ip,
    'session.user_agent': (c) => c.userAgent,
    'session.referer': (c) => c.referer,
    'session.avail_duration_secs': wholeSeconds,
    'session.avail_duration_ms': (c) => c.breakDurationMs,
    // Kept with the device rather than among the parameters, so that they are given only with consent.
    'player_params.ifa': (c) => c.ifa,
    'player_params.rdid': (c) => c.ifa,
    rdid: (c) => c.ifa,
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
  } satisfies Record<string, (context: MacroContext) => MacroValue>),
);

const PLAYER_PARAMS = 'player_params.';
const VENDOR_ID = /(?<=^gdpr_consent|^gpp_string)_\d+$/;

/** Values for `compileUrl` and `expandMacros`, each worked out only if a URL asks for it. */
export function macrosFor(context: MacroContext): MacroValues {
  return (name) => {
    const named = lookUp(context.named, name);
    if (named !== undefined) return named;
    const known = MACROS.get(name) ?? MACROS.get(name.replace(VENDOR_ID, ''));
    // A viewer's parameter never stands in for a known name, or it could bring back an id that privacy withheld.
    if (known) return known(context);
    return lookUp(context.params, name.startsWith(PLAYER_PARAMS) ? name.slice(PLAYER_PARAMS.length) : name);
  };
}
