/**
 * The simulator plays the parties around Breakwater: an encoder, an audience, demand and a live origin. They reach
 * Breakwater only through its public HTTP routes. `breakwater serve --demo`, `breakwater rehearse`, the benchmarks and
 * the fault tests are built from them.
 */
export { RehearsalError } from './rehearsal-error';

// The simulated parties
export { Audience } from './audience/audience';
export { readBeacons, readFilledMs, readPaidMs } from './audience/pod-reader';
export { DEMAND_KINDS, type DemandKind } from './demand/ad-server';
export { type Creative, CREATIVES } from './demand/catalogue';
export { SimulatedDemand, type DemandPlan } from './demand/demand';
export { Encoder } from './encoder/encoder';
export { planBreak, type PlannedBreak } from './encoder/planned-break';
export { Client } from './http/client';
export { type ChannelName, channelPath, Operator } from './operator';
export { onSchedule, repeat, sleepUntil } from './schedule';
export { CONTENT_COLOUR } from './stream/generated-media';
export { LiveOrigin } from './stream/live-origin';

// The demo
export { Demo } from './demo/demo';
export { DEMO_CHANNEL } from './demo/demo-settings';

// Rehearsals
export { RehearsalRun, READY_AHEAD_MS, type RunResult, type RehearsalTarget } from './rehearsal/rehearsal-run';
export { buildDemandPlan, type RehearsalPlan, MAX_BIDDERS } from './rehearsal/plan';
export { playRush } from './rehearsal/rush';
export { renderTextReport } from './report/comparison';
export { renderHtmlReport } from './report/html-report';
export { judgeRehearsal, type RehearsalOutcome, type Runs } from './report/outcome';
