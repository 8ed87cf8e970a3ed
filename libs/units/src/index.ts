export { durationSchema, formatDuration, toMs } from './duration';
export { cpmOf, cpmSchema, currencySchema, MAX_PRICE_MICROS, microsOf } from './money';
export { DAY_MS, dayOf } from './day';
export { formatTime, nanosecondDigits, timestampSchema } from './timestamp';
