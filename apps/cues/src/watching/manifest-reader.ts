import { DashWatcher, type Findings, HlsWatcher, type Marker, MarkerError, mediaPlaylistUri } from '#formats/markers';
import type { SignalOptions } from '#formats/scte35';

type Fetch = (url: string) => Promise<{ url: string; body: Buffer }>;

/** What one poll of a manifest found. */
export interface Reading extends Findings<Marker> {
  /** Whether the manifest is no longer live. */
  ended: boolean;
  /** How long to wait between polls, going by the manifest's target duration or update period. */
  periodMs?: number;
  /** The time at the live edge of an HLS playlist, on the stream's own clock. */
  streamTimeMs?: number;
  /** Whether the playlist has gone unchanged for far longer than a live one may. */
  stalled?: boolean;
}

/** Fetches a live manifest, and returns each of its markers only once. */
export interface ManifestReader {
  read(fetch: Fetch, isFirst: boolean): Promise<Reading>;
}

const STALLED_AFTER_SEGMENTS = 6;
/** The assumed length of a break that was there at the first poll, and has no duration and no cue-in. */
const OPEN_BREAK_MS = 120_000;

/** Reads an HLS media playlist, or the first variant of a multivariant playlist. */
export class HlsReader implements ManifestReader {
  private readonly watcher: HlsWatcher;
  private mediaUrl?: string;
  private latest?: { body: Buffer; sinceMs: number };

  constructor(
    private readonly url: string,
    options: SignalOptions,
  ) {
    this.watcher = new HlsWatcher(options);
  }

  async read(fetch: Fetch): Promise<Reading> {
    const body = await this.fetchMediaPlaylist(fetch);
    const nowMs = Date.now();
    const { targetDurationMs, liveEdgeMs, ...found } = this.watcher.poll(body, nowMs);
    if (!this.latest?.body.equals(body)) this.latest = { body, sinceMs: nowMs };
    const stalled = nowMs - this.latest.sinceMs > STALLED_AFTER_SEGMENTS * (targetDurationMs || 10_000);
    // A packager that restarts may publish under new names.
    if (stalled || found.ended) this.mediaUrl = undefined;
    return { ...found, stalled, periodMs: targetDurationMs && targetDurationMs / 2, streamTimeMs: liveEdgeMs };
  }

  /** Fetches the media playlist. A multivariant playlist that leads to it is read once, and again after any failure. */
  private async fetchMediaPlaylist(fetch: Fetch): Promise<Buffer> {
    const known = this.mediaUrl;
    this.mediaUrl = undefined;
    const { url, body } = await fetch(known ?? this.url);
    const variant = mediaPlaylistUri(body);
    if (variant === undefined) {
      this.mediaUrl = known;
      return body;
    }
    if (!URL.canParse(variant, url)) throw new MarkerError('MARKERS_UNREADABLE', 'the first variant has no valid URI');
    const mediaUrl = new URL(variant, url).href;
    const media = await fetch(mediaUrl);
    this.mediaUrl = mediaUrl;
    return media.body;
  }
}

/**
 * Drops the markers of breaks that are over. An MPD keeps events for as long as its window, and a watcher that has just
 * started must not report old breaks.
 */
function dropPastBreaks(markers: Marker[], nowMs: number): Marker[] {
  const lastPastInMs = Math.max(
    ...markers.map(({ kind, startMs = Infinity }) => (kind === 'in' && startMs <= nowMs ? startMs : -Infinity)),
  );
  return markers.filter(({ kind, startMs, durationMs = OPEN_BREAK_MS }) => {
    if (startMs === undefined || startMs < lastPastInMs) return false;
    return kind !== 'out' || startMs + durationMs > nowMs;
  });
}

/** Reads the event streams of a DASH MPD. */
export class DashReader implements ManifestReader {
  private readonly watcher: DashWatcher;

  constructor(
    private readonly url: string,
    options: SignalOptions,
  ) {
    this.watcher = new DashWatcher(options);
  }

  async read(fetch: Fetch, isFirst: boolean): Promise<Reading> {
    const { markers, faults, ended, minimumUpdatePeriodMs } = this.watcher.poll((await fetch(this.url)).body);
    const current = isFirst || ended ? dropPastBreaks(markers, Date.now()) : markers;
    const inOrder = current.toSorted(
      (a, b) => (a.offsetMs ?? 0) - (b.offsetMs ?? 0) || Number(a.kind === 'out') - Number(b.kind === 'out'),
    );
    return { markers: inOrder, faults, ended, periodMs: minimumUpdatePeriodMs };
  }
}
