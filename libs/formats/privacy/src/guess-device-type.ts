import type { DeviceType } from './device';

/** The first match wins: televisions also say Android or Linux, and tablets also say Mobile. */
const USER_AGENT_PATTERNS: [DeviceType, RegExp][] = [
  [
    'ctv',
    /roku|(smart|apple|google|android|hbb|net|fire)[ _-]?tv|\btv(os)?\b|web[o0]s|netcast|bravia|vidaa|smartcast/i,
  ],
  ['ctv', /\bAFT[A-Z]|CrKey|Chromecast|PlayStation|Xbox|\bSTB\b|MiBOX|MIBOX|SHIELD/],
  ['tablet', /iPad|\bTablet\b(?! PC)|Kindle|Silk\/|\bSM-[TXP]\d/],
  ['phone', /iPhone|iPod|Mobile|Windows Phone/],
  // Android browsers leave out "Mobile" on tablets. Apps leave it out everywhere, so their type stays unknown.
  ['tablet', /^Mozilla.*Android/],
  ['desktop', /Windows NT|Macintosh|X11|CrOS/],
];

/**
 * Guesses the device type from a user agent, well enough for targeting. An iPad that asks for desktop pages is taken
 * for a desktop.
 */
export function guessDeviceType(userAgent: string | undefined): DeviceType | undefined {
  return userAgent ? USER_AGENT_PATTERNS.find(([, pattern]) => pattern.test(userAgent))?.[0] : undefined;
}
