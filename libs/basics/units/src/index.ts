export { durationSchema, formatDuration, toMs } from './duration';
export { maxCredibleCpm, microsToCpm, cpmSchema, currencySchema, MAX_PRICE_MICROS, cpmToMicros } from './money';
export { DAY_MS, epochDay, HOUR_MS } from './day';
export { formatOptionalTime, formatTime, formatNanoseconds, timestampSchema } from './timestamp';
export { secondsAtLeast, secondsAtMost } from './whole-seconds';
