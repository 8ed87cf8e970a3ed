/** Simulated outside parties. They reach Breakwater only through its public HTTP routes. */
export { RehearsalError } from './rehearsal-error';

// The parties
export { Audience } from './audience/audience';
export { beaconsOf, filledMsOf, paidMsOf } from './audience/pod';
export { DEMAND_KINDS, type DemandKind } from './demand/ad-server';
export { type Creative, CREATIVES } from './demand/catalogue';
export { Demand, type DemandPlan } from './demand/demand';
export { Encoder } from './encoder/encoder';
export { planBreak, type PlannedBreak } from './encoder/planned-break';
export { Client } from './http/client';
export { Operator } from './operator';
export { onSchedule, repeat, sleepUntil } from './schedule';
export { CONTENT_COLOUR } from './stream/generated-media';
export { LiveChannel } from './stream/live-channel';

// The demo
export { Demo } from './demo/demo';
export { DEMO_CHANNEL } from './demo/demo-settings';

// Rehearsals
export { EventRun, READY_AHEAD_MS, type RunResult, type Venue } from './event/event-run';
export { demandFor, type EventPlan, MAX_BIDDERS } from './event/plan';
export { playRush } from './event/rush';
export { textReport } from './report/comparison';
export { htmlReport } from './report/html-report';
export { judge, type Outcome, type Runs } from './report/outcome';
