import type { Ad } from '../ad';
import type { MacroValues } from './expand';

/** What the break's SCTE-35 cue says. */
export interface CueValues {
  /** The whole section, in base64. */
  base64?: string;
  eventId?: number;
  spliceEventId?: number;
  availNum?: number;
  availsExpected?: number;
  uniqueProgramId?: number;
  segmentationEventId?: number;
  segmentationTypeId?: number;
  segmentationUpid?: string;
  /** What follows the format identifier of an MPU, as text. */
  upidPrivateData?: string;
  segmentNum?: number;
  segmentsExpected?: number;
  subSegmentNum?: number;
  subSegmentsExpected?: number;
  deliveryNotRestricted?: boolean;
  webDeliveryAllowed?: boolean;
  noRegionalBlackout?: boolean;
  archiveAllowed?: boolean;
  deviceRestrictions?: number;
}

/** What is known when an ad tag or a tracker is requested. Apply the viewer's privacy choices before filling it in. */
export interface MacroContext {
  nowMs: number;
  /** A random number from 0 up to 1. One number serves all the URLs of a request. */
  random: number;
  /** Values by macro name, such as a break's `breakParams.macros`. They override everything else here. */
  named?: MacroValues;
  /** The session's parameters. Each fills `[player_params.x]`, and also `[x]` unless that name is reserved. */
  params?: MacroValues;

  sessionId?: string;
  /** The transaction id, or a function that is called for it only if a URL has the macro. */
  transactionId?: string | (() => string);
  /** Whether the request is made ahead of the break, with no viewer waiting for it. */
  isPrefetch?: boolean;

  assetKey?: string;
  contentId?: string;
  contentCategories?: readonly string[];
  referer?: string;
  /** The channel's page URL. Like `domain`, it is used when there is no `referer`. */
  pageUrl?: string;
  domain?: string;
  appBundle?: string;
  storeUrl?: string;
  playerWidth?: number;
  playerHeight?: number;

  ip?: string;
  userAgent?: string;
  language?: string;
  ifa?: string;
  ifaType?: string;
  mediaTypes?: readonly string[];
  /** The player's API frameworks, as AdCOM numbers. */
  apiFrameworks?: readonly number[];
  omidPartner?: string;

  /** Whether personal data must be withheld from the recipient. */
  isRestricted?: boolean;
  limitAdTracking?: boolean;
  coppa?: boolean;
  gdprApplies?: boolean;
  gdprConsent?: string;
  usPrivacy?: string;
  gpp?: string;
  gppSectionIds?: readonly number[];

  /** The time that is available for ads, without bumpers. */
  breakDurationMs?: number;
  /** How far a pod may run over `breakDurationMs`. */
  toleranceMs?: number;
  breakIndex?: number;
  breakPosition?: 'pre' | 'mid' | 'post';
  maxAds?: number;
  minAdDurationMs?: number;
  maxAdDurationMs?: number;
  blockedCategories?: readonly string[];
  cue?: CueValues;

  /** The ad whose tracker or error URL is called. */
  ad?: Ad;
  adServingId?: string;
  adPlayheadMs?: number;
  contentPlayheadMs?: number;
  assetUrl?: string;
  podSequence?: number;
  errorCode?: number;
  /** Why a verification was not run. */
  reason?: number;
}
