import type { Tracer, TracingOptions } from './tracer';

let started: Tracer | undefined;

/** Returns the tracer, or undefined if tracing is off. Call it once during set-up, so that it costs nothing later. */
export const tracer = (): Tracer | undefined => started;

/** Turns tracing on. OpenTelemetry is loaded only here, so a process without tracing never loads it. */
export async function startTracing(options: TracingOptions): Promise<void> {
  const { BreakTracer } = await import('./break-tracer.js');
  started = new BreakTracer(options);
}
