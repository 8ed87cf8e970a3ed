import type { Envelope } from '#domain/events';
import { type Tracer, tracer } from '#platform/telemetry';
import type { EventBus } from './event-bus';
import type { Subscription } from './transport';

function findBreakId({ data }: Envelope): number | undefined {
  if ('breakId' in data) return data.breakId;
  const subject = 'subject' in data ? data.subject : 'impressions' in data ? data.impressions[0] : data;
  // Only a live break's key is a number.
  const key = subject && 'breakKey' in subject ? subject.breakKey : undefined;
  return key && /^\d+$/.test(key) ? Number(key) : undefined;
}

function findRootAttributes(event: Envelope): Record<string, string> | undefined {
  if (event.type !== 'break.changed') return undefined;
  const { revision, network, assetKey, adBreakId } = (event as Envelope<'break.changed'>).data;
  if (revision !== 1) return undefined;
  return { 'breakwater.network': network, 'breakwater.asset_key': assetKey, 'breakwater.ad_break_id': adBreakId };
}

/** Returns the event with a `traceparent`, which ties its handlers to the work that emits it. */
export function withTrace(tracing: Tracer, event: Envelope): Envelope {
  const { type } = event;
  const facts = {
    type,
    breakId: findBreakId(event),
    rootAttributes: findRootAttributes(event),
    startsTrace: type === 'cue.detected',
  };
  return { ...event, traceparent: tracing.traceparentFor(facts) };
}

export function tracedBus(bus: EventBus): EventBus {
  const tracing = tracer();
  if (!tracing) return bus;
  return {
    publish: (events) => bus.publish(events.map((event) => withTrace(tracing, event))),
    isFlowing: (topic) => bus.isFlowing(topic),
  };
}

export function tracedSubscription(subscription: Subscription): Subscription {
  const tracing = tracer();
  if (!tracing) return subscription;
  const { topic, group, handle } = subscription;
  const name = `process ${topic} (${group})`;
  const parentsOf = (events: Envelope[]): string[] => events.flatMap(({ traceparent }) => traceparent ?? []);
  return {
    ...subscription,
    handle: (events) => tracing.run({ name, kind: 'consumer', parents: parentsOf(events) }, () => handle(events)),
  };
}
