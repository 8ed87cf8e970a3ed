export { runService, runUntilSignal } from './run';
export { type RunningHost, startHost } from './start-host';
