/** The forms of https://yaml.org/type/timestamp.html, in which a time with no zone is in UTC. */
const TIMESTAMP =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:(?:T|[ \t]+)(\d\d?):(\d\d):(\d\d)(\.\d*)?[ \t]*(?:(Z)|([+-])(\d\d?)(?::?(\d\d))?)?)?$/i;

const twoDigits = (digits = ''): string => digits.padStart(2, '0');

/**
 * Converts a YAML timestamp to RFC 3339. Returns undefined if the text is not one. A quoted value is plain text to
 * YAML, and so must state its zone.
 */
export function fromYamlTimestamp(text: string, isQuoted: boolean): string | undefined {
  const [, year, month, day, hour, minute, second, fraction = '', utc, sign, zoneHour, zoneMinute] =
    TIMESTAMP.exec(text.trim()) ?? [];
  if (year === undefined || (isQuoted && !utc && !sign)) return undefined;
  const time = `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${fraction === '.' ? '' : fraction}`;
  return `${year}-${twoDigits(month)}-${twoDigits(day)}T${time}${sign ? `${sign}${twoDigits(zoneHour)}:${twoDigits(zoneMinute)}` : 'Z'}`;
}
