import { ROOT_CONTEXT, type Span, type SpanContext, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, RandomIdGenerator } from '@opentelemetry/sdk-trace-base';
import { AsyncLocalStorage } from 'node:async_hooks';
import { createHmac } from 'node:crypto';
import { withDeadline } from '#basics/concurrency';
import type { TracedEvent, Tracer, TracingOptions, Work } from './tracer';

const KINDS = { server: SpanKind.SERVER, consumer: SpanKind.CONSUMER, internal: SpanKind.INTERNAL };
const SAMPLED = 1;
const EXPORT_EVERY_MS = 1_000;
const FLUSH_TIMEOUT_MS = 2_000;

interface Activity extends Work {
  startTime: number;
  /** The activity's span in each trace, by trace id. */
  spans: Map<string, Span>;
  ended: boolean;
}

const format = ({ traceId, spanId }: SpanContext): string => `00-${traceId}-${spanId}-01`;

function parse(traceparent: string): SpanContext | undefined {
  const [, traceId, spanId] = /^00-([\da-f]{32})-([\da-f]{16})-[\da-f]{2}$/.exec(traceparent) ?? [];
  return traceId && spanId ? { traceId, spanId, traceFlags: SAMPLED, isRemote: true } : undefined;
}

/**
 * Gives each break one trace. Its announcement, prefetch, cue and beacons share no request, so the ids of the trace and
 * of its root span are computed from the break's id. Any process can then join the trace knowing nothing else.
 */
export class BreakTracer implements Tracer {
  private readonly activities = new AsyncLocalStorage<Activity>();
  private readonly provider: BasicTracerProvider;
  private readonly secret: string;
  /** The ids for the generator to return. This is set only while a root span is being made. */
  private chosenIds?: SpanContext;

  constructor({ endpoint, serviceName, secret }: TracingOptions) {
    const random = new RandomIdGenerator();
    const exporter = new OTLPTraceExporter({ url: `${endpoint}/v1/traces` });
    this.secret = secret;
    this.provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': serviceName }),
      spanProcessors: [new BatchSpanProcessor(exporter, { scheduledDelayMillis: EXPORT_EVERY_MS })],
      idGenerator: {
        generateTraceId: () => this.chosenIds?.traceId ?? random.generateTraceId(),
        generateSpanId: () => this.chosenIds?.spanId ?? random.generateSpanId(),
      },
    });
  }

  async run<Result>(work: Work, body: () => Result | Promise<Result>): Promise<Result> {
    const activity: Activity = { ...work, startTime: Date.now(), spans: new Map(), ended: false };
    for (const parent of new Set(work.parents)) {
      const context = parse(parent);
      if (context && !activity.spans.has(context.traceId)) this.open(activity, context);
    }
    try {
      return await this.activities.run(activity, body);
    } catch (error) {
      // The name alone, since a message may quote a viewer's data.
      const status = { code: SpanStatusCode.ERROR, message: error instanceof Error ? error.name : undefined };
      for (const span of activity.spans.values()) span.setStatus(status);
      throw error;
    } finally {
      activity.ended = true;
      for (const span of activity.spans.values()) span.end();
    }
  }

  traceparentFor({ type, breakId, rootAttributes, startsTrace }: TracedEvent): string | undefined {
    const inherited = this.activities.getStore();
    // A timer or a batch may still carry the context of work that is over.
    const activity = inherited?.ended ? undefined : inherited;
    const root = breakId === undefined ? undefined : this.deriveRootIds(breakId);
    if (root && rootAttributes) this.recordRoot(root, rootAttributes, activity?.startTime);
    if (!activity) return root && format(root);

    const known = root ? activity.spans.get(root.traceId) : [...activity.spans.values()][0];
    const span = known ?? (root || startsTrace ? this.open(activity, root) : undefined);
    return span && format(span.addEvent(type).spanContext());
  }

  async stop(): Promise<void> {
    await withDeadline(this.provider.shutdown(), FLUSH_TIMEOUT_MS, undefined).catch(() => undefined);
  }

  private deriveRootIds(breakId: number): SpanContext {
    const digest = createHmac('sha256', this.secret).update(`trace of break ${breakId}`).digest('hex');
    return { traceId: digest.slice(0, 32), spanId: digest.slice(32, 48), traceFlags: SAMPLED, isRemote: true };
  }

  private recordRoot(ids: SpanContext, attributes: Record<string, string>, startTime?: number): void {
    this.chosenIds = ids;
    this.provider.getTracer('breakwater').startSpan('break', { attributes, startTime }, ROOT_CONTEXT).end();
    this.chosenIds = undefined;
  }

  /** Starts the activity's span in a trace. It links to the same work in another trace, such as a break's cue. */
  private open(activity: Activity, parent?: SpanContext): Span {
    const { name, kind, startTime, spans } = activity;
    const links = [...spans.values()].slice(0, 1).map((span) => ({ context: span.spanContext() }));
    const context = parent ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
    const span = this.provider
      .getTracer('breakwater')
      .startSpan(name, { kind: KINDS[kind], startTime, links }, context);
    spans.set(span.spanContext().traceId, span);
    return span;
  }
}
