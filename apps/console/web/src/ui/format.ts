/** The console is in English, so its numbers are too. Times are in the browser's zone. */
const LOCALE = 'en-US';

export const NONE = '–';

const whole = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumFractionDigits: 1 });
const timeOfDay = new Intl.DateTimeFormat(LOCALE, { timeStyle: 'medium', hourCycle: 'h23' });
const dayOfYear = new Intl.DateTimeFormat(LOCALE, { month: 'short', day: 'numeric' });
const zone = new Intl.DateTimeFormat(LOCALE, { timeZoneName: 'short' });

export const count = (value: number): string => whole.format(value);
export const compact = (value: number): string => short.format(value);
export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
export const share = (part: number, total: number): number => (total > 0 ? part / total : 0);

/** Formats a ratio as a percentage. It rounds down, so that 100% means all. */
export function percent(ratio: number): string {
  const tenths = Math.floor(ratio * 1000 + 1e-6);
  return `${(tenths / 10).toFixed(tenths % 1000 === 0 ? 0 : 1)}%`;
}

export function money(units: number, currency?: string): string {
  const style = currency ? ({ style: 'currency', currency } as const) : { minimumFractionDigits: 2 };
  return units.toLocaleString(LOCALE, { ...style, maximumFractionDigits: 2 });
}

export const revenue = (micros: number, currency?: string): string => money(micros / 1e6, currency);

/** Formats the price of one impression as a CPM. */
export const cpm = (priceMicros: number, currency: string): string => money(priceMicros / 1e3, currency);

export const seconds = (ms: number): string => `${Number((ms / 1000).toFixed(2))} s`;
export const latency = (ms: number): string => `${count(ms)} ms`;

/** Parses a duration in the API's form, such as `30.5s`. */
export const parseDurationMs = (duration: string): number => parseFloat(duration) * 1000;

export const clockTime = (time: number | string): string => timeOfDay.format(new Date(time));

/** Formats a time, with its date unless that is today. */
export function dayAndTime(time: number | string): string {
  const day = dayOfYear.format(new Date(time));
  return day === dayOfYear.format() ? clockTime(time) : `${day}, ${clockTime(time)}`;
}

export const zoneName = (timeMs: number): string =>
  zone.formatToParts(timeMs).find(({ type }) => type === 'timeZoneName')?.value ?? '';

/** Formats a length of time as `1:05` or `2:01:05`. */
export function stopwatch(ms: number): string {
  const total = Math.floor(Math.abs(ms) / 1000);
  const [hours, minutes] = [Math.floor(total / 3600), Math.floor(total / 60) % 60];
  const pad = (value: number) => String(value).padStart(2, '0');
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(total % 60)}`;
}

/** Turns a code such as `rate_capped` or `firstQuartile` into lower-case words. */
export const words = (code: string): string =>
  code
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();

export const sentence = (code: string): string => words(code).replace(/^./, (first) => first.toUpperCase());
