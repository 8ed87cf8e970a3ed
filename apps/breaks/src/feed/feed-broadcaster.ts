import { Injectable } from '@nestjs/common';
import type { ServerResponse } from 'node:http';
import { maskSecrets } from '#basics/text';
import { ApiError, maySeeSecrets, type Principal, RouteRegistry } from '#platform/http';
import { JobScheduler } from '#platform/jobs';
import { gauge } from '#platform/telemetry';
import { KeysService } from '../keys/keys.service';
import { FeedRepository, type StoredFeedEvent } from './feed.repository';

const POLL_MS = 200;
const KEY_CHECK_MS = 500;
const HEARTBEAT_MS = 10_000;
const EVENTS_PER_WRITE = 100;
const MAX_STREAMS = 1_000;
const MAX_STREAMS_OF_KEY = 100;
/** A client that reads nothing for this long is dropped. It can resume from the last id that it got. */
const MAX_BLOCKED_MS = 60_000;

const openStreams = gauge('feed_streams', 'Open connections to the live feed.');

/** One client's connection to the feed. */
interface Stream {
  network: string;
  keyId: string;
  /** Whether secrets are hidden from this client's key. */
  isMasked: boolean;
  response: ServerResponse;
  /** The id of the last event that was written to the client. */
  lastId: number;
  writtenMs: number;
}

const toFrame = ({ id, type, data }: StoredFeedEvent): string => `id: ${id}\nevent: ${type}\ndata: ${data}\n\n`;

const maskEvent = (event: StoredFeedEvent): StoredFeedEvent => ({
  ...event,
  data: JSON.stringify(maskSecrets(JSON.parse(event.data))),
});

/** Returns the event which tells a client that what it missed is gone, so it must read again whatever it shows. */
const resetTo = (id: number): StoredFeedEvent => ({ id, type: 'reset', data: '{}' });

/**
 * Sends the stored feed to this replica's clients. Each connection is only a position in the feed, so a slow client
 * costs no memory.
 */
@Injectable()
export class FeedBroadcaster {
  private readonly streams = new Set<Stream>();
  private readonly poller: { wake(): void };
  private closing = false;

  constructor(
    jobs: JobScheduler,
    routes: RouteRegistry,
    private readonly keys: KeysService,
    private readonly feed: FeedRepository,
  ) {
    this.poller = jobs.every(POLL_MS, 'live feed', () => this.sendNewEvents());
    jobs.every(HEARTBEAT_MS, 'live feed heartbeats', () => Promise.resolve(this.sendHeartbeats()));
    jobs.every(KEY_CHECK_MS, 'live feed keys', () => this.endRevokedStreams());
    routes.onClosing(() => {
      this.closing = true;
      for (const stream of this.streams) this.end(stream);
    });
  }

  /**
   * Opens a stream that resumes after `lastId`, or else begins now. `takeOver` gives the raw response, and is called
   * only once the request can no longer be refused.
   */
  async add(
    network: string,
    caller: Principal,
    lastId: number | undefined,
    takeOver: () => ServerResponse,
  ): Promise<void> {
    const [keyId, isMasked] = [caller.keyId, !maySeeSecrets(caller)];
    const head = (await this.feed.findHeads([network])).get(network) ?? 0;
    this.assertRoom(keyId);
    const stream = { network, keyId, isMasked, response: takeOver(), lastId: lastId ?? head, writtenMs: Date.now() };
    if (stream.response.destroyed) return;
    stream.response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
      connection: 'close',
    });
    // The id lets a client that is cut off before its first event resume all the same.
    stream.response.on('close', () => this.forget(stream)).write(`retry: 1000\nid: ${stream.lastId}\n\n`);
    if (stream.lastId > head) this.write(stream, [resetTo(head)]);
    openStreams.set(this.streams.add(stream).size);
    this.poller.wake();
  }

  private assertRoom(keyId: string): void {
    if (this.closing) throw new ApiError('UNAVAILABLE', 'This replica is stopping. Try again');
    const ofKey = [...this.streams].filter((stream) => stream.keyId === keyId).length;
    if (this.streams.size < MAX_STREAMS && ofKey < MAX_STREAMS_OF_KEY) return;
    const limits = `${MAX_STREAMS_OF_KEY} for a key and ${MAX_STREAMS} in all`;
    throw new ApiError('RESOURCE_EXHAUSTED', `Too many feed connections are open; the limits are ${limits}`);
  }

  /** Writes the next events to each client that is ready for more. One whose next events were pruned gets a reset. */
  private async sendNewEvents(): Promise<void> {
    const ready = [...this.streams].filter(({ response }) => !response.writableNeedDrain);
    if (ready.length === 0) return;
    const heads = await this.feed.findHeads([...new Set(ready.map(({ network }) => network))]);
    // Streams that have caught up are all at one position, and share one read.
    const read = new Map<string, StoredFeedEvent[]>();
    for (const stream of ready) {
      const { network, lastId, isMasked } = stream;
      const head = heads.get(network) ?? 0;
      if (lastId >= head) continue;
      const position = `${lastId} ${isMasked} ${network}`;
      const events =
        read.get(position) ??
        (await this.feed.findAfter(network, lastId, EVENTS_PER_WRITE)).map((event) =>
          isMasked ? maskEvent(event) : event,
        );
      read.set(position, events);
      const unbroken = events.length > 0 && events.every(({ id }, index) => id === lastId + 1 + index);
      this.write(stream, unbroken ? events : [resetTo(head)]);
      if (stream.lastId < head) this.poller.wake();
    }
  }

  private write(stream: Stream, events: StoredFeedEvent[]): void {
    if (stream.response.writableEnded) return;
    stream.response.write(events.map(toFrame).join(''));
    stream.lastId = events.at(-1)?.id ?? stream.lastId;
    stream.writtenMs = Date.now();
  }

  /** Keeps idle connections open, and drops each client that has stopped reading for too long. */
  private sendHeartbeats(): void {
    for (const stream of this.streams) {
      if (!stream.response.writableNeedDrain) {
        stream.response.write(': heartbeat\n\n');
        stream.writtenMs = Date.now();
      } else if (Date.now() - stream.writtenMs > MAX_BLOCKED_MS) this.end(stream);
    }
  }

  private async endRevokedStreams(): Promise<void> {
    if (this.streams.size === 0) return;
    const keyIds = new Set([...this.streams].map(({ keyId }) => keyId));
    const revoked = await this.keys.findRevokedIds([...keyIds]);
    for (const stream of this.streams) if (revoked.includes(stream.keyId)) this.end(stream);
  }

  private end(stream: Stream): void {
    this.forget(stream);
    if (stream.response.writableNeedDrain) stream.response.destroy();
    else stream.response.end();
  }

  private forget(stream: Stream): void {
    this.streams.delete(stream);
    openStreams.set(this.streams.size);
  }
}
