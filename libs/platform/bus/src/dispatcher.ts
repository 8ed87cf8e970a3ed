import { setTimeout as sleep } from 'node:timers/promises';
import type { Envelope } from '#domain/events';
import { logger } from '#platform/telemetry';
import { isTemporary, PermanentEventError } from './errors';
import { type EventRecord, readRecord, toRecord } from './record';
import type { Subscription } from './transport';
import { backoffMs } from './waiting';

const log = logger('bus');

/** How often a single event is tried when its error is neither temporary nor permanent. */
const MAX_ATTEMPTS = 3;

/** How a transport responds when a handler fails. */
export interface FailurePolicy {
  /** Called after a temporary failure. Resolves when it is time to try again, or rejects to give the batch back. */
  beforeRetry(error: unknown, failures: number): Promise<void>;
  deadLetter(record: EventRecord, error: unknown): Promise<void>;
}

/** Dispatches events to one handler, so that each is either handled or stored as a dead letter. */
export class Dispatcher {
  constructor(
    readonly subscription: Subscription,
    private readonly policy: FailurePolicy,
  ) {}

  /** Parses records and dispatches their events. A record that cannot be parsed becomes a dead letter. */
  async dispatchRecords(records: readonly EventRecord[]): Promise<void> {
    const events: Envelope[] = [];
    for (const record of records) {
      try {
        events.push(readRecord(this.subscription.topic, record));
      } catch (error) {
        await this.giveUp(record, error);
      }
    }
    if (events.length > 0) await this.dispatchEvents(events);
  }

  /**
   * Calls the handler. A temporary failure is retried as the policy says. Any other failure splits the batch, until the
   * event at fault is alone and becomes a dead letter.
   */
  async dispatchEvents(events: Envelope[]): Promise<void> {
    for (let temporaryFailures = 0, attempts = 0; ;) {
      try {
        return await this.subscription.handle(events);
      } catch (error) {
        if (isTemporary(error)) await this.policy.beforeRetry(error, ++temporaryFailures);
        else if (events.length > 1) return this.dispatchInHalves(events, error);
        else if (!(error instanceof PermanentEventError) && ++attempts < MAX_ATTEMPTS) await sleep(backoffMs(attempts));
        else return this.giveUp(toRecord(events[0] as Envelope), error);
      }
    }
  }

  /** Finds the events at fault in few calls, and keeps the order of the rest. */
  private async dispatchInHalves(events: Envelope[], err: unknown): Promise<void> {
    const { topic, group } = this.subscription;
    log.debug({ err, topic, group, events: events.length }, 'Splitting a batch that failed');
    const middle = Math.ceil(events.length / 2);
    await this.dispatchEvents(events.slice(0, middle));
    await this.dispatchEvents(events.slice(middle));
  }

  /** Stores a dead letter. A record is never dropped, so any failure to store it is treated as temporary. */
  private async giveUp(record: EventRecord, reason: unknown): Promise<void> {
    for (let failures = 1; ; failures++) {
      try {
        return await this.policy.deadLetter(record, reason);
      } catch (error) {
        await this.policy.beforeRetry(error, failures);
      }
    }
  }
}
