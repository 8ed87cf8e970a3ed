export { durationSchema, formatDuration, toMs } from './duration';
export { ceilingCpmOf, cpmOf, cpmSchema, currencySchema, MAX_PRICE_MICROS, microsOf } from './money';
export { DAY_MS, dayOf, HOUR_MS } from './day';
export { formatOptionalTime, formatTime, nanosecondDigits, timestampSchema } from './timestamp';
export { secondsAtLeast, secondsAtMost } from './whole-seconds';
