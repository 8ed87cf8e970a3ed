export { Jobs } from './jobs';
export { runService, runUntilSignal } from './run';
export { type RunningHost, startHost } from './start-host';
