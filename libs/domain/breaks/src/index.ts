export * from './break-key';
export { MAX_HOLD_BACK_MS } from './hold-back';
export * from './live-break';
