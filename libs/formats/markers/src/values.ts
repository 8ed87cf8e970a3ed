import { quote, type ReportFault } from './faults';

/** A way to read a value from text, with the words for a value that does not fit. */
export interface ValueFormat<T> {
  expected: string;
  parse(text: string): T | undefined;
}

const DECIMAL = String.raw`\d{1,12}(?:\.\d*)?|\.\d+`;
const SECONDS = new RegExp(`^(?:${DECIMAL})$`);
const part = (unit: string): string => `(?:(${DECIMAL})${unit})?`;
// Years and months have no fixed length, but packagers do write them as zero.
const ISO_DURATION = new RegExp(
  `^P(?=.*\\d)(?:0+Y)?(?:0+M)?${part('D')}(?:T${part('H')}${part('M')}${part('S')})?$`,
  'i',
);
const ISO_DATE = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?) ?(Z|[+-]\d\d(?::?\d\d)?)?$/i;

export const secondsAsMs: ValueFormat<number> = {
  expected: 'a number of seconds',
  parse: (text) => (SECONDS.test(text) ? Number(text) * 1000 : undefined),
};

export const isoDurationAsMs: ValueFormat<number> = {
  expected: 'a duration such as PT30S',
  parse(text) {
    const match = ISO_DURATION.exec(text);
    if (!match) return undefined;
    const [, days = 0, hours = 0, minutes = 0, seconds = 0] = match;
    return Math.round((((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000);
  },
};

export const dateAsMs: ValueFormat<number> = {
  expected: 'a date such as 2030-01-31T20:00:00Z',
  parse(text) {
    // A date with no zone is read as UTC, not as local time.
    const [, day, time, zone = 'Z'] = ISO_DATE.exec(text) ?? [];
    const ms = Date.parse(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone.toUpperCase()}`);
    return day && !Number.isNaN(ms) ? ms : undefined;
  },
};

export const wholeNumber: ValueFormat<number> = {
  expected: 'a whole number',
  parse: (text) => (/^(\d{1,20}|0x[\da-f]{1,16})$/i.test(text) ? Number(text) : undefined),
};

export const truthValue: ValueFormat<boolean> = {
  expected: 'true or false',
  parse: (text) => (/^(true|false|1|0)$/i.test(text) ? /^[t1]/i.test(text) : undefined),
};

/** Reads a value that may be absent. One that is present but malformed is reported, and then counts as absent. */
export function readValue<T>(
  name: string,
  text: string | undefined,
  format: ValueFormat<T>,
  report: ReportFault,
): T | undefined {
  if (!text) return undefined;
  const value = format.parse(text);
  if (value === undefined) report('BAD_VALUE', `${name} is ${quote(text)}, not ${format.expected}`);
  return value;
}
