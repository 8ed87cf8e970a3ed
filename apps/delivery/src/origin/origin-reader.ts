import {
  HlsError,
  type MediaPlaylist,
  type MultivariantPlaylist,
  parseMediaPlaylist,
  parsePlaylist,
  PLAYLIST_LIMITS,
  type Rendition,
} from '#formats/hls';
import type { Outbound } from '#platform/outbound';

const TIMEOUT_MS = 4_000;
const MULTIVARIANT_TTL_MS = 30_000;
/** An origin that is a lone media playlist states no bandwidth. This value picks a middling profile for it. */
const ASSUMED_BANDWIDTH = 2_000_000;

export interface OriginReading {
  multivariant: MultivariantPlaylist;
  /** The media playlists by rendition id. One that could not be read has its last good window, if it ever had one. */
  windows: Map<string, { body: Buffer; playlist: MediaPlaylist }>;
  /** The error of each rendition that could not be read this time. */
  faults: Map<string, Error>;
}

/** Fetches an origin's playlists, and parses those that have changed. */
export class OriginReader {
  private multivariant?: { playlist: MultivariantPlaylist; readMs: number };
  private readonly windows: OriginReading['windows'] = new Map();

  constructor(
    private readonly outbound: Outbound,
    private readonly url: string,
  ) {}

  async read(): Promise<OriginReading> {
    const multivariant = await this.currentMultivariant();
    const faults = new Map<string, Error>();
    await Promise.all(
      multivariant.renditions.map((rendition) =>
        this.readWindow(rendition, multivariant).catch((error: Error) => faults.set(rendition.id, error)),
      ),
    );
    // The multivariant playlist is read again after a fault: an origin that has restarted, or whose tokens have run
    // out, lists new URIs.
    if (faults.size > 0 && this.multivariant) this.multivariant.readMs = 0;
    const windows = [...this.windows].filter(([id]) => multivariant.renditions.some((each) => each.id === id));
    return { multivariant, windows: new Map(windows), faults };
  }

  private async currentMultivariant(): Promise<MultivariantPlaylist> {
    if (this.multivariant && Date.now() - this.multivariant.readMs < MULTIVARIANT_TTL_MS)
      return this.multivariant.playlist;
    try {
      this.multivariant = { playlist: await this.readMultivariant(), readMs: Date.now() };
    } catch (error) {
      if (!this.multivariant) throw error;
    }
    return this.multivariant.playlist;
  }

  /** Fetches the multivariant playlist. If the origin is a lone media playlist, makes one up that lists it. */
  private async readMultivariant(): Promise<MultivariantPlaylist> {
    const { body, url } = await this.fetch(this.url);
    const playlist = parsePlaylist(body, url);
    if (playlist.kind === 'multivariant') return playlist;
    const lone = `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=${ASSUMED_BANDWIDTH}\n${new URL(this.url).href}\n`;
    return parsePlaylist(lone, this.url) as MultivariantPlaylist;
  }

  private async readWindow({ id, uri }: Rendition, { variables }: MultivariantPlaylist): Promise<void> {
    const { body, url } = await this.fetch(uri);
    if (this.windows.get(id)?.body.equals(body)) return;
    const playlist = parseMediaPlaylist(body, url, variables);
    if (playlist.segments.length === 0) throw new HlsError('PLAYLIST_INVALID', `${id} has no segments`);
    this.windows.set(id, { body, playlist });
  }

  private async fetch(url: string): Promise<{ url: string; body: Buffer }> {
    // The operator chose the origin, but not the other hosts that its playlist may name.
    const trust = new URL(url).origin === new URL(this.url).origin ? 'operator' : 'third-party';
    const answer = await this.outbound.request({ url, trust, timeoutMs: TIMEOUT_MS, maxBytes: PLAYLIST_LIMITS.bytes });
    if (answer.status !== 200) throw new Error(`${new URL(answer.url).host} answered ${answer.status}`);
    return answer;
  }
}
