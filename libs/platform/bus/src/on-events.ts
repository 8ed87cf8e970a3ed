import { type RpcExceptionFilter, UseFilters } from '@nestjs/common';
import { EventPattern } from '@nestjs/microservices';
import { randomUUID } from 'node:crypto';
import { throwError } from 'rxjs';
import type { Envelope, Topic } from '#domain/events';

/**
 * An id that is unique to this process. Used as a key and a `keyPrefix`, it brings a reply to the replica that asked.
 */
export const REPLICA_ID = randomUUID();

export interface OnEventsOptions {
  /** Each group gets every event of the topic, and its replicas share them. */
  group: string;
  /** How many batches may run at once, even from one partition. The default of 1 keeps the order of each key. */
  concurrency?: number;
  /** The most events in one call of the handler. The default is 500. */
  maxBatch?: number;
  /** If true, every replica gets every event that is published while it runs. */
  broadcast?: boolean;
  /** Events whose key does not start with this are skipped without being parsed. */
  keyPrefix?: string;
}

type HandlerDecorator<T extends Topic> = <Handler extends (events: Envelope<T>[]) => Promise<void> | void>(
  controller: object,
  method: string,
  descriptor: TypedPropertyDescriptor<Handler>,
) => void;

/** Nest's own filter would log the error and hand on only "Internal server error". */
const keepError: RpcExceptionFilter<unknown> = { catch: (error) => throwError(() => error) };

/**
 * Makes a controller method the handler of a topic. Delivery is at least once, and a batch that fails is handed over
 * again in parts, so the method must be idempotent for each event.
 *
 * In one process each `publish` is a call of its own: calls overlap and are not merged, so `concurrency` and
 * `maxBatch` apply within one `publish`.
 */
export function OnEvents<T extends Topic>(topic: T, options: OnEventsOptions): HandlerDecorator<T> {
  const { group, concurrency = 1, maxBatch = 500, broadcast = false, keyPrefix = '' } = options;
  if (!/^[\w.-]+$/.test(group)) throw new Error(`"${group}" cannot name a group: use letters, digits, ".", "-", "_"`);
  if (![concurrency, maxBatch].every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error(`concurrency and maxBatch of ${group} on ${topic} must be whole numbers above zero`);
  }
  const extras = { group, concurrency, maxBatch, broadcast, keyPrefix };
  return (controller, method, descriptor) => {
    EventPattern<string>(topic, extras)(controller, method, descriptor);
    UseFilters(keepError)(controller, method, descriptor);
  };
}
