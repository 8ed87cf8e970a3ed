import type { z } from 'zod';
import { anySpelling, flag, integer, list, text } from './lenient-schemas';

export const MAX_CONSENT_LENGTH = 8192;

/** A viewer's privacy signals. Consent strings are kept as given, so that they are forwarded even when unreadable. */
export const privacySchema = anySpelling(
  {
    gdpr: flag.optional(),
    /** A TCF 2 string. */
    gdprConsent: text(MAX_CONSENT_LENGTH).optional(),
    gpp: text(MAX_CONSENT_LENGTH).optional(),
    /** The sections of `gpp` that apply. GPP's own URL macro joins them with underscores. */
    gppSid: list(integer(-1, 999), 32, /[,_]/).optional(),
    usPrivacy: text(32).toUpperCase().optional(),
    coppa: flag.optional(),
    /** Whether the viewer has limited ad tracking. */
    lmt: flag.optional(),
  },
  {
    gdprapplies: 'gdpr',
    consent: 'gdprConsent',
    consentstring: 'gdprConsent',
    tcf: 'gdprConsent',
    tcstring: 'gdprConsent',
    gppstring: 'gpp',
    ccpa: 'usPrivacy',
    uspstring: 'usPrivacy',
    tfcd: 'coppa',
    islat: 'lmt',
    limitadtracking: 'lmt',
  },
);

export type Privacy = z.output<typeof privacySchema>;
