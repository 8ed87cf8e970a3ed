import { Injectable } from '@nestjs/common';
import { epochDay, toMs } from '#basics/units';
import type { Channel } from '#domain/channels';
import { MAX_SESSION_MS } from '#domain/sessions';
import { Database } from '#platform/database';
import { ChannelReader } from './channel-reader';
import { FreshCache } from './fresh-cache';

/** Defines who is in a channel's audience, as a SQL condition on `sessions` that takes `$1` to `$4`. */
export function audienceFilter({ id, settings }: Channel, nowMs: number): { where: string; values: unknown[] } {
  const bornAfterMs = nowMs - MAX_SESSION_MS;
  return {
    where: 'prefetch AND channel_id = $1 AND day >= $2 AND created_at > $3 AND seen_at > $4',
    values: [id, epochDay(bornAfterMs), new Date(bornAfterMs), new Date(nowMs - toMs(settings.sessionIdleTimeout))],
  };
}

/** Counts the sessions that are watching a channel. */
@Injectable()
export class AudienceReader {
  private readonly counts = new FreshCache({ max: 10_000, maxAgeMs: 2_000 }, async (channelId: number) => {
    const channel = await this.channels.byId(channelId);
    return { viewers: channel ? await this.count(channel) : 0 };
  });

  constructor(
    private readonly database: Database,
    private readonly channels: ChannelReader,
  ) {}

  /** Returns the size of the audience. The figure may be a few seconds old. */
  async viewers(channelId: number): Promise<number> {
    return (await this.counts.get(channelId))?.viewers ?? 0;
  }

  /** Returns the size of the audience, bypassing the cache. */
  async count(channel: Channel): Promise<number> {
    const { where, values } = audienceFilter(channel, Date.now());
    const [row] = await this.database.query<{ viewers: number }>(
      `SELECT count(*)::int AS viewers FROM sessions WHERE ${where}`,
      values,
    );
    return row?.viewers ?? 0;
  }
}
