import { LRUCache } from 'lru-cache';
import { GDPR_COUNTRIES } from './gdpr-countries';
import { isUsSection, splitGpp, TCF_EU_SECTION, usPrivacyOptsOut, usSectionOptsOut } from './gpp';
import { MAX_CONSENT_LENGTH, type Privacy } from './privacy';
import { tcfAllows } from './tcf';

type RestrictionReason =
  | 'coppa'
  | 'limit_ad_tracking'
  | 'gdpr_consent_missing'
  | 'gdpr_consent_unreadable'
  | 'gdpr_consent_refused'
  | 'us_opt_out'
  /** A GPP or US privacy string that applies is missing or cannot be read. */
  | 'signal_unreadable';

export interface ConsentVerdict {
  /** Whether the viewer's ids and full address may be passed on. */
  personalData: boolean;
  /** Why not; empty when they may. */
  reasons: RestrictionReason[];
}

interface ConsentOptions {
  /** The recipient's id in the TCF Global Vendor List. Without one, only the purposes are checked. */
  vendorId?: number;
  /** The viewer's country. It decides whether GDPR applies when no signal says. */
  country?: string;
}

const judged = new LRUCache<string, RestrictionReason[]>({
  max: 20_000,
  maxSize: 8_000_000,
  sizeCalculation: (_reasons, key) => key.length,
});

/**
 * Whether the signals allow personal data to be passed on. Under GDPR that takes consent to TCF purposes 1, 3 and 4.
 * A signal that applies but cannot be read counts as a refusal. Never throws.
 */
export function judgeConsent(privacy: Privacy = {}, options: ConsentOptions = {}): ConsentVerdict {
  const reasons = [...judgeStrings(privacy, options)];
  if (privacy.coppa) reasons.push('coppa');
  if (privacy.lmt) reasons.push('limit_ad_tracking');
  return { personalData: reasons.length === 0, reasons };
}

function judgeStrings(privacy: Privacy, { vendorId, country = '' }: ConsentOptions): RestrictionReason[] {
  const { gdpr, gdprConsent, gpp, gppSid, usPrivacy } = privacy;
  const inGdprCountry = GDPR_COUNTRIES.has(country.toUpperCase());
  if (!gdpr && !gdprConsent && !gpp && !gppSid && !usPrivacy && !inGdprCountry) return [];

  const key = JSON.stringify([gdpr, gdprConsent, gpp, gppSid, usPrivacy, vendorId, inGdprCountry]);
  const known = judged.get(key);
  if (known) return known;

  const sections = gpp ? attempt(gpp, splitGpp) : new Map<number, string>();
  const inForce = gppSid?.length ? gppSid : [...(sections?.keys() ?? [])];
  const consent = gdprConsent || sections?.get(TCF_EU_SECTION);
  // A flag of 0 outweighs a string that is merely there, but not a list of sections that names the European one.
  const gdprApplies =
    gppSid?.includes(TCF_EU_SECTION) || (gdpr ?? (!!gdprConsent || inForce.includes(TCF_EU_SECTION) || inGdprCountry));

  const reasons = gdprApplies ? judgeGdpr(consent, vendorId, !sections) : [];
  const optOuts = inForce
    .filter(isUsSection)
    .map((id) => attempt(sections?.get(id) ?? '', (text) => usSectionOptsOut(id, text)));
  if (usPrivacy) optOuts.push(attempt(usPrivacy.toUpperCase(), usPrivacyOptsOut));
  if (optOuts.includes(true)) reasons.push('us_opt_out');
  if (optOuts.includes(undefined) || (!sections && inForce.length === 0)) reasons.push('signal_unreadable');
  judged.set(key, reasons);
  return reasons;
}

function judgeGdpr(consent: string | undefined, vendorId: number | undefined, gppBroken: boolean): RestrictionReason[] {
  if (!consent) return [gppBroken ? 'gdpr_consent_unreadable' : 'gdpr_consent_missing'];
  const allowed = attempt(consent, (text) => tcfAllows(text, vendorId));
  if (allowed === undefined) return ['gdpr_consent_unreadable'];
  return allowed ? [] : ['gdpr_consent_refused'];
}

/** What `read` makes of a signal, or undefined if it is unreadable. */
function attempt<T>(signal: string, read: (signal: string) => T): T | undefined {
  try {
    return signal.length > MAX_CONSENT_LENGTH ? undefined : read(signal);
  } catch {
    return undefined;
  }
}
