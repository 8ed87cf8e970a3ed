/** Simulated outside parties. They reach Breakwater only through its public HTTP routes. */
export { type Creative, CREATIVES } from './demand/catalogue';
export { planBreak, type PlannedBreak } from './encoder/planned-break';
export { CONTENT_COLOUR } from './stream/generated-media';
export { LiveChannel } from './stream/live-channel';
