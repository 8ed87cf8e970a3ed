import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { type Payload, type Topic, TOPICS } from './topics';

/** An event as it is published: its payload, and the fields that every event has. */
export interface Envelope<T extends Topic = Topic> {
  /** The id stays the same when the event is delivered again. */
  id: string;
  type: T;
  version: number;
  /** When the event was made, in Unix milliseconds. */
  timeMs: number;
  /** The key chooses the Kafka partition. */
  key: string;
  data: Payload<T>;
  /** The W3C trace context, when tracing is on. */
  traceparent?: string;
}

/** A record that is not an event this release can read. No retry will help. */
export class InvalidEventError extends Error {
  readonly code = 'INVALID_EVENT';
}

export function envelope<T extends Topic>(type: T, key: string | number, data: Payload<T>): Envelope<T> {
  return { id: randomUUID(), type, version: TOPICS[type].version, timeMs: Date.now(), key: String(key), data };
}

export const envelopeSchemas = new Map(
  Object.entries(TOPICS).map(([type, { version, schema }]) => [
    type,
    z.object({
      id: z.string().min(1).max(200),
      type: z.literal(type),
      version: z.literal(version),
      timeMs: z.number(),
      key: z.string(),
      data: schema,
      traceparent: z.string().optional(),
    }),
  ]),
);

/** Checks a record read from a topic. Fields that a later release added are dropped. */
export function parseEnvelope<T extends Topic>(type: T, record: unknown): Envelope<T> {
  const result = envelopeSchemas.get(type)?.safeParse(record);
  if (result?.success) return result.data as Envelope<T>;
  const faults = result?.error.issues.slice(0, 5).map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw new InvalidEventError(`not a ${type} event: ${faults?.join('; ') ?? 'no such topic'}`);
}
