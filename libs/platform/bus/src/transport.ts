import type { Envelope, Topic } from '#domain/events';
import { EventBus } from './event-bus';
import type { OnEventsOptions } from './on-events';
import type { EventRecord } from './record';

/** An `@OnEvents` method, with its topic and options. */
export interface Subscription extends Required<OnEventsOptions> {
  topic: Topic;
  handle: (events: Envelope[]) => Promise<void>;
}

/** Carries events from publishers to handlers, over Kafka or within the process. */
export abstract class Transport extends EventBus {
  /** Publishes records that were kept as bytes, to every group or to just one. */
  abstract publishRecords(topic: Topic, records: EventRecord[], onlyGroup?: string): Promise<void>;
  abstract subscribe(subscription: Subscription): void;
  abstract start(): Promise<void>;
  /** Throws, with a message that anyone may read, unless events can flow. */
  abstract checkHealth(): void;
  /** Lets running handlers finish. Publishing still works afterwards. */
  abstract drain(): Promise<void>;
  abstract close(): Promise<void>;
}
