/** What the bus tells the tracer about an event. */
export interface TracedEvent {
  type: string;
  /** The live break that it is about. */
  breakId?: number;
  /** The attributes of the trace's root span. They are set only on a break's first event. */
  rootAttributes?: Record<string, string>;
  /** The event starts a trace if it is in none, as a cue does before its break is known. */
  startsTrace?: boolean;
}

/** A request, a run of a job, or the handling of some events. */
export interface Work {
  name: string;
  kind: 'server' | 'consumer' | 'internal';
  /** The `traceparent` of each event that is being handled. */
  parents?: string[];
}

export interface Tracer {
  /** Runs `body`, and records it only in the traces of its parents and of the events that it emits. */
  run<Result>(work: Work, body: () => Result | Promise<Result>): Promise<Result>;
  /** Returns the `traceparent` for an event that is being emitted now, or undefined if it is in no trace. */
  traceparentFor(event: TracedEvent): string | undefined;
  /** Sends the spans that are still held. */
  stop(): Promise<void>;
}

export interface TracingOptions {
  endpoint: string;
  serviceName: string;
  /** Trace ids are derived from this secret, so it must be the same in every process of an installation. */
  secret: string;
}
