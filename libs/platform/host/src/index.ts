export { Jobs } from './jobs';
export { Retention } from './retention';
export { runService, runUntilSignal } from './run';
export { type RunningHost, startHost } from './start-host';
export { PodRequestCounter } from './served-counter';
