import { type BreakKey, isRollKey } from '#domain/breaks';
import { type Channel, findRoll, listPlannedBreaks } from '#domain/channels';
import type { PodRules } from '#domain/pods';
import { type Device, type ViewerSignals, withGdprFlag } from '#formats/privacy';
import {
  breakTimesMs,
  deriveTransactionId,
  findMacroValue,
  type MacroContext,
  macrosFor,
  type MacroValues,
  type QueryOverrides,
  readCueValues,
} from '#formats/vast';
import { toApiCodes } from './api-codes';
import { CallHeaders } from './call-headers';
import { getConsentJudge, type Partner } from './consent-judge';
import { viewerMacros } from './viewer-macros';

/** The facts about a break that partners can be told through macros. */
export interface DisclosedBreak {
  channel: Channel;
  breakKey: BreakKey;
  rules: PodRules;
  position?: MacroContext['breakPosition'];
  isPrefetch?: boolean;
  sequence?: number;
  scte35?: string;
  macros?: Record<string, string>;
  adTagParams?: Record<string, string>;
}

interface Session extends ViewerSignals {
  id: string;
  params: Record<string, string>;
}

/** The macro values that differ from one call to the next, which the caller supplies. */
export type CallFacts = Pick<
  MacroContext,
  'sessionId' | 'ad' | 'adServingId' | 'adPlayheadMs' | 'podSequence' | 'errorCode' | 'reason'
> &
  Partial<Pick<MacroContext, 'nowMs' | 'random'>>;

/** The macro values and headers that one call may carry to its recipient. */
export interface CallDisclosure extends Pick<CallHeaders, 'headers' | 'headersAt' | 'redirectHeaders'> {
  macros: MacroValues;
}

const toFlag = (value?: boolean): string | undefined => (value === undefined ? undefined : String(Number(value)));

/** Returns how far into the content a roll plays. Returns undefined for a live break, or if the time is not known. */
function findContentPlayheadMs({ channel, breakKey, position }: DisclosedBreak): number | undefined {
  if (position === 'pre') return 0;
  const { schedule } = channel.settings;
  const roll = schedule && isRollKey(breakKey) ? findRoll(listPlannedBreaks(schedule), breakKey) : undefined;
  const [firstMs] = roll ? breakTimesMs(roll.planned) : [];
  return roll && firstMs !== undefined ? firstMs + roll.repeat * (roll.planned.repeatAfterMs ?? 0) : undefined;
}

/**
 * Works out what is said about one viewer's break to a source of ads, and to each host that the source's ads lead us to
 * call, such as a wrapper's or a tracker's. Consent is judged separately for each URL.
 */
export class Disclosure {
  private readonly random = Math.random();

  constructor(
    private readonly about: DisclosedBreak,
    private readonly session: Session,
    private readonly source?: Partner,
  ) {}

  get sessionId(): string {
    return this.session.id;
  }

  /** The query parameters that every ad request of the session carries, whether or not its URL has macros for them. */
  get adRequestParams(): QueryOverrides {
    const { params, device } = this.session;
    const privacy = withGdprFlag(this.session.privacy, device.country);
    return {
      givn: params.givn,
      gdpr: toFlag(privacy.gdpr),
      gdpr_consent: privacy.gdprConsent,
      gpp: privacy.gpp,
      gpp_sid: privacy.gppSid?.join(','),
      us_privacy: privacy.usPrivacy,
      coppa: privacy.coppa ? '1' : undefined,
      lmt: privacy.lmt || device.lmt ? '1' : undefined,
    };
  }

  /**
   * Returns what a call to `url` may carry. Pass the URL with its macros unfilled, or undefined for the source itself.
   */
  forCall(url: string | undefined, call: CallFacts = {}): CallDisclosure {
    const callHeaders = new CallHeaders(getConsentJudge(this.about.channel.settings), this.session, this.source, url);
    // Most trackers have no macro, so the values are gathered only when one is asked for.
    let values: MacroValues | undefined;
    return {
      macros: (name) => findMacroValue((values ??= macrosFor(this.buildMacroContext(callHeaders.device, call))), name),
      headers: callHeaders.headers,
      headersAt: callHeaders.headersAt,
      redirectHeaders: () => callHeaders.redirectHeaders(),
    };
  }

  private buildMacroContext(device: Device, call: CallFacts): MacroContext {
    const { about, session } = this;
    const { channel, breakKey, rules } = about;
    const { app, site, content, width, height } = channel.settings.inventory;
    const { params } = session;
    const isOnSite = site && (!app || device.type === 'desktop');
    const bumpersMs = (rules.openingBumperMs ?? 0) + (rules.closingBumperMs ?? 0);
    return {
      nowMs: Date.now(),
      random: this.random,
      named: about.macros,
      params: { ...params, ...about.adTagParams },
      transactionId: () => deriveTransactionId({ sessionId: session.id, breakKey }),
      isPrefetch: about.isPrefetch,
      assetKey: channel.assetKey,
      contentId: content?.id ?? channel.assetKey,
      contentCategories: content?.categories,
      referer: params.referer,
      pageUrl: isOnSite ? site.page : undefined,
      domain: isOnSite ? site.domain : undefined,
      appBundle: params.app_bundle ?? params.msid ?? (isOnSite ? undefined : app?.bundle),
      storeUrl: isOnSite ? undefined : app?.storeUrl,
      playerWidth: width,
      playerHeight: height,
      language: device.language,
      mediaTypes: device.mimes,
      apiFrameworks: device.apiFrameworks && toApiCodes(device.apiFrameworks),
      omidPartner: device.omidPartnerName && `${device.omidPartnerName}/${device.omidPartnerVersion ?? ''}`,
      isRestricted: device !== session.device,
      breakDurationMs: Math.max(0, rules.durationMs - bumpersMs),
      toleranceMs: rules.toleranceMs,
      breakIndex: about.sequence,
      breakPosition: about.position,
      contentPlayheadMs: findContentPlayheadMs(about),
      maxAds: rules.maxAds,
      minAdDurationMs: rules.minAdDurationMs,
      maxAdDurationMs: rules.maxAdDurationMs,
      blockedCategories: channel.settings.auction.blockedCategories,
      cue: readCueValues(about.scte35),
      ...viewerMacros(device, session.privacy),
      ...call,
    };
  }
}
