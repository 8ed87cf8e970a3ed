import { LRUCache } from 'lru-cache';
import { toCountryCode } from './country-code';
import { GDPR_COUNTRIES } from './gdpr-countries';
import { isUsSection, splitGpp, TCF_EU_SECTION, usPrivacyOptsOut, usSectionOptsOut } from './gpp';
import { MAX_CONSENT_LENGTH, type Privacy } from './privacy';
import { type Party, tcfAllows } from './tcf';

type RestrictionReason =
  | 'coppa'
  | 'limit_ad_tracking'
  | 'gdpr_consent_missing'
  | 'gdpr_consent_unreadable'
  | 'gdpr_consent_refused'
  /** GDPR applies, and the channel gives nothing to a recipient whose vendor id it does not know. */
  | 'gdpr_vendor_unknown'
  | 'us_opt_out'
  /** A GPP or US privacy string that applies is missing or cannot be read. */
  | 'signal_unreadable';

export interface ConsentVerdict {
  /** Whether the viewer's ids and full address may be passed on. */
  personalData: boolean;
  /** The reasons for withholding personal data. The list is empty when it may be passed on. */
  reasons: RestrictionReason[];
}

interface ConsentOptions {
  /** The recipient's id in the TCF Global Vendor List. Without one, some vendor must have consent. */
  vendorId?: number;
  /** Whether to refuse a recipient with no `vendorId` when GDPR applies. */
  requireVendorId?: boolean;
  /** Whether the data stays with the publisher, so that no vendor needs consent. */
  firstParty?: boolean;
  /** The viewer's country. It decides whether GDPR applies when no signal says. */
  country?: string;
}

const verdictCache = new LRUCache<string, RestrictionReason[]>({
  max: 20_000,
  maxSize: 8_000_000,
  sizeCalculation: (_reasons, key) => key.length,
});

/**
 * Decides whether a viewer's privacy signals allow personal data to be passed on. Under GDPR that takes consent to TCF
 * purposes 1, 3 and 4. A signal that applies but cannot be read counts as a refusal. It never throws.
 */
export function judgeConsent(privacy: Privacy = {}, options: ConsentOptions = {}): ConsentVerdict {
  const reasons = [...judgeStrings(privacy, options)];
  if (privacy.coppa) reasons.push('coppa');
  if (privacy.lmt) reasons.push('limit_ad_tracking');
  return { personalData: reasons.length === 0, reasons };
}

/** Returns the signals to pass on. If the player set no `gdpr` flag and GDPR applies, the flag is set for partners. */
export function withGdprFlag(privacy: Privacy, country: string | undefined): Privacy {
  if (privacy.gdpr !== undefined) return privacy;
  const { gpp, gppSid } = privacy;
  const inForce = gppSid?.length || !gpp ? (gppSid ?? []) : [...(tryRead(gpp, splitGpp)?.keys() ?? [])];
  return isUnderGdpr(privacy, inForce, isGdprCountry(country)) ? { ...privacy, gdpr: true } : privacy;
}

const isGdprCountry = (country?: string): boolean => !!country && GDPR_COUNTRIES.has(toCountryCode(country) ?? '');

/**
 * Whether GDPR applies. A `gdpr` flag of 0 overrides the mere presence of a consent string, but not a `gppSid` that
 * names the European section.
 */
const isUnderGdpr = ({ gdpr, gdprConsent, gppSid }: Privacy, inForce: number[], inGdprCountry: boolean): boolean =>
  gppSid?.includes(TCF_EU_SECTION) || (gdpr ?? (!!gdprConsent || inForce.includes(TCF_EU_SECTION) || inGdprCountry));

function judgeStrings(privacy: Privacy, options: ConsentOptions): RestrictionReason[] {
  const { gdpr, gdprConsent, gpp, gppSid, usPrivacy } = privacy;
  const inGdprCountry = isGdprCountry(options.country);
  if (!gdpr && !gdprConsent && !gpp && !gppSid && !usPrivacy && !inGdprCountry) return [];

  const party = options.firstParty ? 'publisher' : (options.vendorId ?? 'unidentified');
  const lacksId = party === 'unidentified' && options.requireVendorId === true;
  const key = JSON.stringify([gdpr, gdprConsent, gpp, gppSid, usPrivacy, party, lacksId, inGdprCountry]);
  const known = verdictCache.get(key);
  if (known) return known;

  const sections = gpp ? tryRead(gpp, splitGpp) : new Map<number, string>();
  const inForce = gppSid?.length ? gppSid : [...(sections?.keys() ?? [])];
  const consent = gdprConsent || sections?.get(TCF_EU_SECTION);
  const gdprApplies = isUnderGdpr(privacy, inForce, inGdprCountry);

  const reasons = gdprApplies ? judgeGdpr(consent, party, !sections) : [];
  if (gdprApplies && lacksId && reasons.length === 0) reasons.push('gdpr_vendor_unknown');
  const optOuts = inForce
    .filter(isUsSection)
    .map((id) => tryRead(sections?.get(id) ?? '', (text) => usSectionOptsOut(id, text)));
  if (usPrivacy) optOuts.push(tryRead(usPrivacy.toUpperCase(), usPrivacyOptsOut));
  if (optOuts.includes(true)) reasons.push('us_opt_out');
  if (optOuts.includes(undefined) || (!sections && inForce.length === 0)) reasons.push('signal_unreadable');
  verdictCache.set(key, reasons);
  return reasons;
}

function judgeGdpr(consent: string | undefined, party: Party, gppBroken: boolean): RestrictionReason[] {
  if (!consent) return [gppBroken ? 'gdpr_consent_unreadable' : 'gdpr_consent_missing'];
  const allowed = tryRead(consent, (text) => tcfAllows(text, party));
  if (allowed === undefined) return ['gdpr_consent_unreadable'];
  return allowed ? [] : ['gdpr_consent_refused'];
}

/** Returns the result of `read` for a signal, or undefined if the signal is too long or unreadable. */
function tryRead<T>(signal: string, read: (signal: string) => T): T | undefined {
  try {
    return signal.length > MAX_CONSENT_LENGTH ? undefined : read(signal);
  } catch {
    return undefined;
  }
}
