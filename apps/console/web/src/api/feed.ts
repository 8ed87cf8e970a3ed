import { send } from './client';
import { networkPath } from './paths';

/** The server sends a heartbeat every 10 s, so a longer silence means that the connection is dead. */
const SILENCE_MS = 25_000;
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5_000;

interface FeedListener {
  opened(): void;
  lost(): void;
  event(type: string, data: unknown): void;
}

function parseFrame(frame: string): Map<string, string> {
  return new Map([...frame.matchAll(/^(\w+): ?([^\n]*)/gm)].map(([, name = '', value = '']) => [name, value]));
}

/** Reads a network's server-sent events. It uses fetch, because EventSource cannot send a key. */
export class Feed {
  private lastId?: string;
  private pauseMs = FIRST_PAUSE_MS;

  constructor(
    private readonly network: string,
    private readonly listener: FeedListener,
  ) {}

  /** Reconnects until it is stopped, each time from the last event that came. */
  async follow(stop: AbortSignal): Promise<void> {
    while (!stop.aborted) {
      // However the connection ends, the feed reconnects.
      await this.read(stop).catch(() => undefined);
      if (stop.aborted) return;
      this.listener.lost();
      await new Promise((resolve) => setTimeout(resolve, this.pauseMs));
      this.pauseMs = Math.min(this.pauseMs * 2, LONGEST_PAUSE_MS);
    }
  }

  private async read(stop: AbortSignal): Promise<void> {
    const connection = new AbortController();
    const giveUpLater = () => setTimeout(() => connection.abort(), SILENCE_MS);
    let watchdog = giveUpLater();
    try {
      const { body } = await send(`${networkPath(this.network)}/events`, {
        headers: this.lastId ? { 'last-event-id': this.lastId } : {},
        signal: AbortSignal.any([stop, connection.signal]),
      });
      if (!body) return;
      this.pauseMs = FIRST_PAUSE_MS;
      this.listener.opened();
      const reader = body.pipeThrough(new TextDecoderStream()).getReader();
      let unfinished = '';
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        clearTimeout(watchdog);
        watchdog = giveUpLater();
        const frames = (unfinished + chunk.value).split('\n\n');
        unfinished = frames.pop() ?? '';
        for (const frame of frames) this.dispatch(parseFrame(frame));
      }
    } finally {
      clearTimeout(watchdog);
      connection.abort();
    }
  }

  private dispatch(fields: Map<string, string>): void {
    this.lastId = fields.get('id') ?? this.lastId;
    const type = fields.get('event');
    if (type) this.listener.event(type, JSON.parse(fields.get('data') ?? '{}'));
  }
}
