import { viewerMacros } from '#domain/disclosure';
import type { ViewerSignals } from '#formats/privacy';
import { lookUp, macrosFor } from '#formats/vast';

/** A viewer's privacy signals, by the name of the macro in lower case and without a vendor id. */
export type PrivacySignals = Record<string, string>;

/** Those of TCF, GPP and US Privacy. Bidders that nest one URL in another send the macro percent-encoded. */
const MACRO = /(?:\$|%24)(?:\{|%7B)(GDPR|GDPR_CONSENT|GPP_STRING|GPP_SID|US_PRIVACY)(?:_\d{1,5})?(?:\}|%7D)/gi;
/** In a path, this would take the request out of it. */
const DOT_SEGMENT = /(?<![^/\\])\.{1,2}(?![^/\\])/g;

/** Only those that the URLs ask for, since a consent string is long and is stored with each bid. */
export function pickPrivacySignals(
  urls: (string | undefined)[],
  { device, privacy }: ViewerSignals,
): PrivacySignals | undefined {
  const names = [...urls.join(' ').matchAll(MACRO)].map(([, name = '']) => name.toLowerCase());
  if (names.length === 0) return undefined;
  const values = macrosFor({ nowMs: 0, random: 0, ...viewerMacros(device, privacy) });
  return Object.fromEntries(names.map((name) => [name, String(lookUp(values, name) ?? '')]));
}

/** A signal that the viewer did not give is left empty. */
export const fillPrivacyMacros = (url: string, signals: PrivacySignals = {}): string =>
  url.replace(MACRO, (_, name: string) => {
    const value = (signals[name.toLowerCase()] ?? '').toWellFormed().replace(DOT_SEGMENT, '_');
    return encodeURIComponent(value).replaceAll('%2C', ',');
  });

/** For a URL that is called at once. */
export const fillPrivacyMacrosFor = (url: string, viewer: ViewerSignals): string =>
  fillPrivacyMacros(url, pickPrivacySignals([url], viewer));
