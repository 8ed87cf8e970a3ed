import type { Envelope, Topic } from '#domain/events';

/** Publishes events directly. Use `Outbox` instead when an event must commit together with a change. */
export abstract class EventBus {
  /**
   * Resolves once the events are stored: by Kafka, or in one process by every handler of their topics. It rejects with
   * `BusUnavailableError`, `OverloadedError` or, in one process, the database's error; some of the events may have
   * been stored all the same. Handlers in one process receive these very objects, so nobody may change them.
   */
  abstract publish(events: readonly Envelope[]): Promise<void>;

  /** Whether the broker can be reached, and this replica's handlers of the topic are receiving events. */
  abstract isFlowing(topic: Topic): boolean;
}
