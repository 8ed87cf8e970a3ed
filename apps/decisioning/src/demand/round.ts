import { randomUUID } from 'node:crypto';
import { deviceHeaders, judgeConsent, restrictViewer, viewerMacros } from '#privacy';
import type { Session } from '#readers';
import { type AvailRules, podRulesOf } from '#serving';
import { type MacroContext, type MacroValues, macrosFor, type QueryOverrides } from '#vast';
import { AdPacker } from './ad-packer';
import type { Avail } from './avail';
import { cueValuesOf } from './cue-values';

/** AdCOM's numbers for the frameworks that a session can declare. */
const API_NUMBERS: Record<string, number[]> = { vpaid: [1, 2], mraid: [3, 5, 6], ormma: [4], omid: [7], simid: [8, 9] };

/** What one third party may be told of one viewer. */
export interface Disclosure {
  macros: MacroValues;
  headers: Record<string, string>;
  /** What every ad request of the session carries, whether or not its URL has macros for it. */
  signals?: QueryOverrides;
}

const flag = (value?: boolean): string | undefined => (value === undefined ? undefined : String(Number(value)));

function signalsOf({ params, privacy, device }: Session): QueryOverrides {
  return {
    givn: params.givn,
    gdpr: flag(privacy.gdpr),
    gdpr_consent: privacy.gdprConsent,
    gpp: privacy.gpp,
    gpp_sid: privacy.gppSid?.join(','),
    us_privacy: privacy.usPrivacy,
    coppa: privacy.coppa ? '1' : undefined,
    lmt: privacy.lmt || device.lmt ? '1' : undefined,
  };
}

/** One turn of asking demand about some viewers of an avail. */
export class Round {
  readonly startedMs = Date.now();
  readonly rules: AvailRules;
  readonly packer = new AdPacker();
  private readonly cue: MacroContext['cue'];

  /** No source is waited for past `deadlineMs`, whatever its own timeout. */
  constructor(
    readonly avail: Avail,
    private readonly deadlineMs: number,
  ) {
    this.rules = podRulesOf(avail.channel, avail.podTemplate, avail.targetMs);
    if (avail.maxAds !== undefined) this.rules.maxAds = avail.maxAds;
    this.cue = cueValuesOf(avail.scte35);
  }

  /** As much of `wantedMs` as the deadline leaves. */
  timeFor(wantedMs: number): number {
    return Math.max(0, Math.min(wantedMs, this.deadlineMs - Date.now()));
  }

  disclosure(session: Session, vendorId?: number): Disclosure {
    const { id, params, privacy, device: known } = session;
    const { avail } = this;
    const device = restrictViewer(known, judgeConsent(privacy, { vendorId, country: known.country }));
    const macros = macrosFor({
      nowMs: this.startedMs,
      random: Math.random(),
      named: avail.macros,
      params: { ...params, ...avail.adTagParams },
      sessionId: id,
      transactionId: randomUUID(),
      contentId: avail.channel.assetKey,
      ...viewerMacros(device, privacy),
      referer: params.referer,
      appBundle: params.app_bundle,
      mediaTypes: device.mimes,
      apiFrameworks: device.apiFrameworks?.flatMap(
        (name) => (Object.hasOwn(API_NUMBERS, name) && API_NUMBERS[name]) || [],
      ),
      omidPartner: device.omidPartnerName && `${device.omidPartnerName}/${device.omidPartnerVersion ?? ''}`,
      breakDurationMs: avail.targetMs,
      breakIndex: avail.sequence,
      breakPosition: avail.position,
      maxAds: this.rules.maxAds,
      cue: this.cue,
    });
    return { macros, headers: deviceHeaders(device), signals: signalsOf(session) };
  }

  /** The parameters to set on a tag that the operator configured. */
  tagParams({ signals }: Disclosure): QueryOverrides {
    return { ...signals, ...this.avail.adTagParams };
  }
}
