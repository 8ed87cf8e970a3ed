import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Batcher } from '#basics/concurrency';
import { BeaconSigner, BREAK_SLOT } from '#domain/beacons';
import { type Envelope, envelope } from '#domain/events';
import { EventBus } from '#platform/bus';
import { counter } from '#platform/telemetry';
import { SEGMENT_EVENTS } from './playback-events';

const outcomes = counter('segment_beacons_total', 'Events that segment requests stood for.', ['outcome']);

const QUEUE = { name: 'segment beacons', maxQueued: 200_000, concurrency: 2 };
const RETRY_PAUSE_MS = 1_000;
const RETRY_FOR_MS = 10 * 60_000;

/**
 * Publishes the beacons that segment requests stand for. Playback never waits for a beacon, so they queue here while
 * the bus is down.
 */
@Injectable()
export class SegmentBeaconsService implements BeforeApplicationShutdown {
  private readonly queue = new Batcher<Envelope>(QUEUE, (events) => this.publish(events));
  private stopping = false;

  constructor(
    private readonly signer: BeaconSigner,
    private readonly bus: EventBus,
  ) {}

  /** From now on a failed publish is not tried again, so that shutdown does not wait for a bus that is down. */
  stopRetrying(): void {
    this.stopping = true;
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.queue.drain();
  }

  /**
   * Queues a beacon for each named event. A bad token drops the events without an error, since the media is public.
   */
  report(token: string, names: string[]): void {
    const verdict = this.signer.verify(token, Date.now());
    if (verdict.fault) return outcomes.inc({ outcome: verdict.fault }, names.length);
    const { subject } = verdict;
    if (subject.kind !== 'slot') return;
    for (const event of SEGMENT_EVENTS.filter((name) => names.includes(name))) {
      const slot = event.startsWith('break') ? BREAK_SLOT : subject.slot;
      this.queue.add(envelope('beacon.received', subject.sessionId, { subject: { ...subject, slot }, event })).then(
        () => outcomes.inc({ outcome: 'stored' }),
        () => outcomes.inc({ outcome: 'lost' }),
      );
    }
  }

  private async publish(events: Envelope[]): Promise<void> {
    for (const startedMs = Date.now(); ; await sleep(RETRY_PAUSE_MS)) {
      try {
        return await this.bus.publish(events);
      } catch (error) {
        if (this.stopping || Date.now() - startedMs > RETRY_FOR_MS) throw error;
      }
    }
  }
}
