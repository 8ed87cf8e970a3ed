export { durationSchema, formatDuration, toMs } from './duration';
export { cpmOf, cpmSchema, currencySchema, microsOf } from './money';
export { DAY_MS, dayOf } from './day';
