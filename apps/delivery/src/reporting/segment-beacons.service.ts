import { type BeforeApplicationShutdown, Injectable, type OnModuleInit } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Batcher } from '#basics/concurrency';
import { BeaconSigner, BREAK_SLOT } from '#domain/beacons';
import { type Envelope, envelope } from '#domain/events';
import { EventBus } from '#platform/bus';
import { Routes, type RouteSpec } from '#platform/http';
import { counter } from '#platform/telemetry';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { PRIVATE } from '../playlists/playlist-responses';
import { SEGMENT_EVENTS } from './playback-events';

const outcomes = counter('segment_beacons_total', 'Events that segment requests stood for.', ['outcome']);

const QUEUE = { name: 'segment beacons', maxQueued: 200_000, concurrency: 2 };
const RETRY_PAUSE_MS = 1_000;
const RETRY_FOR_MS = 10 * 60_000;

const SPEC: RouteSpec = {
  access: 'player',
  summary: 'An ad segment in server-side reporting: counts the events that it stands for, and redirects to the media',
  safeForHead: true,
  status: 302,
};

type Params = Record<'token' | 'events' | 'entry' | 'file', string>;

/** Playback never waits for a beacon, so they queue here while the bus is down. */
@Injectable()
export class SegmentBeaconsService implements OnModuleInit, BeforeApplicationShutdown {
  private readonly queue = new Batcher<Envelope>(QUEUE, (events) => this.publish(events));
  private stopping = false;

  constructor(
    private readonly routes: Routes,
    private readonly signer: BeaconSigner,
    private readonly bus: EventBus,
    private readonly urls: MediaUrlBuilder,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/segment/:token/:events/:entry/:file', SPEC, (request, reply) => {
      const { token, events, entry, file } = request.params as Params;
      if (request.method === 'GET') this.report(token, events.split('.', SEGMENT_EVENTS.length));
      const location = this.urls.toUrl(`${encodeURIComponent(entry)}/${encodeURIComponent(file)}`);
      void reply.header('cache-control', PRIVATE).redirect(location, 302);
    });
    this.routes.onClosing(() => (this.stopping = true));
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.queue.drain();
  }

  /** The media is no secret, so a bad token costs only its events. */
  private report(token: string, names: string[]): void {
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
