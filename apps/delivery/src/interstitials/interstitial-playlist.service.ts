import { Injectable } from '@nestjs/common';
import { asBreakKey, type BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import {
  type BreakSpan,
  defineVariable,
  type Interstitial,
  liveEdgeDateMs,
  type MediaPlaylist,
  renderInterstitialPlaylist,
  rewriteMultivariant,
} from '#formats/hls';
import { Config } from '#platform/config';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import { OriginService } from '../origin/origin.service';
import { orBadRequest } from '../playlists/playlist-responses';

/**
 * The HLS variable that holds the session id. The multivariant playlist defines it, so that one media playlist can lead
 * each viewer to their own asset list.
 */
export const SESSION_VARIABLE = 'session';
export const NO_SESSION = 'none';

const FINISHED_MAX_AGE_SECONDS = 60;

/** Returns undefined if the break has no date, since a DATERANGE needs one. */
function toInterstitial(span: BreakSpan, lead: MediaPlaylist, assetListUri: string): Interstitial | undefined {
  const { id, startMs, startDateMs, plannedMs: durationMs = 0, endMs = Infinity, inserted } = span;
  if (inserted && lead.segments[0]?.dateMs !== undefined) {
    const cue = startMs === 0 ? 'PRE' : startDateMs === undefined ? 'POST' : undefined;
    return { id, startDateMs: startDateMs ?? liveEdgeDateMs(lead), durationMs, assetListUri, resumeOffsetMs: 0, cue };
  }
  if (startDateMs === undefined) return undefined;
  // A break ends at the segment boundary nearest to its planned end. Only an end before that is an early return.
  const returnedEarly = endMs - startMs < durationMs - lead.targetSeconds * 500;
  return { id, startDateMs, durationMs, assetListUri, endedAfterMs: returnedEarly ? endMs - startMs : undefined };
}

/**
 * Leaves the newest segment out of a live playlist. A break that has only a marker is not known before its first
 * segment. By then hls.js has buffered up to the break, and stalls on a DATERANGE that comes so late. With the playlist
 * one segment behind, the tag comes with the last of the content.
 */
function withholdLastSegment(playlist: MediaPlaylist, lead: MediaPlaylist): MediaPlaylist {
  const edgeMs = lead.segments.at(-1)?.dateMs;
  if (playlist.ended || edgeMs === undefined) return playlist;
  const segments = playlist.segments.filter(({ dateMs = -Infinity, durationMs }) => dateMs + durationMs / 2 < edgeMs);
  return segments.length > 0 ? { ...playlist, segments, trailingTags: [] } : playlist;
}

/** Writes the origin's playlists with a DATERANGE at each break. All viewers get the same media playlists. */
@Injectable()
export class InterstitialPlaylistService {
  private readonly rendered = new WeakMap<OriginSnapshot, Map<string, Buffer>>();

  constructor(
    private readonly config: Config,
    private readonly origins: OriginService,
  ) {}

  /** Returns the URL under which a break's asset list and assets are served. */
  breakFolderUrl(channel: Channel, breakKey: BreakKey): string {
    return `${this.channelFolderUrl(channel)}/breaks/${encodeURIComponent(breakKey)}`;
  }

  async multivariantPlaylist(channel: Channel, sessionId = NO_SESSION): Promise<string> {
    const { ladder, lead } = await this.origins.feedFor(channel).snapshot();
    // An origin with no dates is refused now, rather than at its first break.
    orBadRequest(() => liveEdgeDateMs(lead));
    const text = rewriteMultivariant(ladder.multivariant, ({ id }) => `${this.channelFolderUrl(channel)}/${id}.m3u8`);
    return defineVariable(text, SESSION_VARIABLE, sessionId);
  }

  /** Returns a rendition's playlist, rendered once for each snapshot, and how long it may be cached. */
  async mediaPlaylist(channel: Channel, renditionId: string): Promise<{ body: Buffer; maxAgeSeconds: number }> {
    const snapshot = await this.origins.feedFor(channel).snapshot();
    const playlist = snapshot.playlist(renditionId);
    const bodies = this.rendered.get(snapshot) ?? new Map<string, Buffer>();
    this.rendered.set(snapshot, bodies);
    let body = bodies.get(renditionId);
    if (!body) bodies.set(renditionId, (body = Buffer.from(this.render(channel, snapshot, playlist))));
    const liveSeconds = Math.max(1, Math.floor(playlist.targetSeconds / 2));
    return { body, maxAgeSeconds: playlist.ended ? FINISHED_MAX_AGE_SECONDS : liveSeconds };
  }

  private channelFolderUrl({ network, assetKey }: Channel): string {
    return `${this.config.publicUrl}/v1/interstitials/${network}/${assetKey}`;
  }

  private render(channel: Channel, { spans, lead }: OriginSnapshot, playlist: MediaPlaylist): string {
    // Subtitles often have no dates, and a playlist with none may have no DATERANGE.
    const interstitials = (playlist.segments[0]?.dateMs === undefined ? [] : spans).flatMap(
      (span) => toInterstitial(span, lead, `${this.breakFolderUrl(channel, asBreakKey(span.id))}/assets.json`) ?? [],
    );
    return renderInterstitialPlaylist(withholdLastSegment(playlist, lead), interstitials, SESSION_VARIABLE);
  }
}
