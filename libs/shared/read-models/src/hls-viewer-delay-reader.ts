import { Injectable } from '@nestjs/common';
import { MAX_HOLD_BACK_MS } from '#domain/breaks';
import type { SessionRef } from '#domain/sessions';
import type { Timeline } from '#formats/hls';
import { Database } from '#platform/database';
import { FreshCache } from './fresh-cache';

/** A break enters the playlist a segment after it starts, and a player is three segments behind the playlist's end. */
const TARGET_DURATIONS_BEHIND = 4;

/** Reads how far viewers of stitched HLS playlists are behind the start of a break. That delay is the hold-back. */
@Injectable()
export class HlsViewerDelayReader {
  private readonly channels = new FreshCache({ max: 10_000, maxAgeMs: 5_000 }, (channelId: number) =>
    this.load(channelId),
  );

  constructor(private readonly database: Database) {}

  /** Returns the channel's hold-back in milliseconds, which is 0 if the channel has not been stitched. */
  async ofChannel(channelId: number): Promise<number> {
    return (await this.channels.get(channelId))?.holdBackMs ?? 0;
  }

  /** Returns the ids of those sessions that play stitched playlists. The result is not cached. */
  async stitchedAmong(sessions: SessionRef[]): Promise<Set<string>> {
    const rows = await this.database.hlsViewer.findMany({
      where: {
        day: { in: [...new Set(sessions.map(({ day }) => day))] },
        sessionId: { in: sessions.map(({ id }) => id) },
      },
      select: { sessionId: true },
    });
    return new Set(rows.map(({ sessionId }) => sessionId));
  }

  private async load(channelId: number): Promise<{ holdBackMs: number }> {
    const stream = await this.database.hlsStream.findFirst({
      where: { key: { startsWith: `${channelId}/` } },
      orderBy: { updatedAt: 'desc' },
    });
    const timeline = stream ? (JSON.parse(stream.timeline) as Timeline) : undefined;
    const targetSeconds = timeline?.cursors[timeline.lead]?.targetSeconds ?? 0;
    return { holdBackMs: Math.min(MAX_HOLD_BACK_MS, TARGET_DURATIONS_BEHIND * targetSeconds * 1000) };
  }
}
