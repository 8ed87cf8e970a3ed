import { viewerMacros } from '#domain/disclosure';
import type { ViewerSignals } from '#formats/privacy';
import { findMacroValue, macrosFor } from '#formats/vast';

/** A viewer's privacy signals, by the name of the macro in lower case and without a vendor id. */
export type PrivacySignals = Record<string, string>;

/** Matches the macros of TCF, GPP and US Privacy. Bidders that nest one URL in another send them percent-encoded. */
const MACRO = /(?:\$|%24)(?:\{|%7B)(GDPR|GDPR_CONSENT|GPP_STRING|GPP_SID|US_PRIVACY)(?:_\d{1,5})?(?:\}|%7D)/gi;
/** Matches a `.` or `..` segment, with which a value placed in a URL's path could send the request to another path. */
const DOT_SEGMENT = /(?<![^/\\])\.{1,2}(?![^/\\])/g;

/**
 * Returns the signals that the URLs have macros for, or undefined if they have none. The rest are left out because a
 * consent string is long, and the signals are stored with each bid.
 */
export function pickPrivacySignals(
  urls: (string | undefined)[],
  { device, privacy }: ViewerSignals,
): PrivacySignals | undefined {
  const names = [...urls.join(' ').matchAll(MACRO)].map(([, name = '']) => name.toLowerCase());
  if (names.length === 0) return undefined;
  const values = macrosFor({ nowMs: 0, random: 0, ...viewerMacros(device, privacy) });
  return Object.fromEntries(names.map((name) => [name, String(findMacroValue(values, name) ?? '')]));
}

/** Fills the privacy macros in a URL. A signal that the viewer did not give is left empty. */
export const fillPrivacyMacros = (url: string, signals: PrivacySignals = {}): string =>
  url.replace(MACRO, (_, name: string) => {
    const value = (signals[name.toLowerCase()] ?? '').toWellFormed().replace(DOT_SEGMENT, '_');
    return encodeURIComponent(value).replaceAll('%2C', ',');
  });

/** Fills the privacy macros straight from the viewer, for a URL that is called at once rather than stored. */
export const fillPrivacyMacrosFor = (url: string, viewer: ViewerSignals): string =>
  fillPrivacyMacros(url, pickPrivacySignals([url], viewer));
