/** What the plumbing tells the tracer of an event. */
export interface TracedEvent {
  type: string;
  /** The live break that it is about. */
  breakId?: number;
  /** Set on the event that a break begins with: the attributes of its trace's root. */
  rootAttributes?: Record<string, string>;
  /** It starts a trace of its own if it is in none, as a cue does before anyone knows its break. */
  startsTrace?: boolean;
}

/** A request, a turn of a job, or the handling of some events. */
export interface Work {
  name: string;
  kind: 'server' | 'consumer' | 'internal';
  /** The `traceparent` of each event that is being handled. */
  parents?: string[];
}

export interface Tracer {
  /** Work is recorded only in the traces that it touches: those of its parents, and of the events that it emits. */
  run<Result>(work: Work, body: () => Result | Promise<Result>): Promise<Result>;
  /** For an event that is being emitted now. */
  traceparentFor(event: TracedEvent): string | undefined;
  /** Sends the spans that are still held. */
  stop(): Promise<void>;
}

export interface TracingOptions {
  endpoint: string;
  serviceName: string;
  /** The same in every process of one installation. */
  secret: string;
}

let started: Tracer | undefined;

/** Nothing while tracing is off. Ask once, while wiring up, so that it then costs nothing. */
export const tracer = (): Tracer | undefined => started;

/** OpenTelemetry is loaded only here. */
export async function startTracing(options: TracingOptions): Promise<void> {
  const { BreakTracer } = await import('./break-tracer.js');
  started = new BreakTracer(options);
}
