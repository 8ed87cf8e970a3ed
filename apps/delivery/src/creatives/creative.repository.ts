import { Injectable } from '@nestjs/common';
import { toStorableText } from '#basics/text';
import type { CreativeMedia } from '#domain/events';
import { Database, type HlsCreative } from '#platform/database';
import type { Page } from '#platform/http';
import { MAX_UNUSED_MS } from '../media/media-cache';
import type { Profiles } from '../media/profiles';
import type { CreativeStatus } from './creative.schemas';

/** If a replica dies while packaging, another takes over after this long. No harm is done if both finish. */
const CLAIM_MS = 3 * 60_000;
const FIRST_BACKOFF_MS = 5_000;
const MAX_BACKOFF_MS = 15 * 60_000;
const MAX_ROWS_PER_CHANNEL = 10_000;
const MAX_MESSAGE_LENGTH = 500;

function toCreativeStatus(row: HlsCreative): CreativeStatus {
  const { key, sourceKind, sourceId, creativeId, location, state, profiles, errorCode: code, failures: count } = row;
  const failure = code && { code, message: row.errorMessage ?? '', count, retryTime: row.retryAt.toISOString() };
  return {
    ...{ key, sourceKind, sourceId, creativeId, location, state, profiles },
    durationMs: row.durationMs ?? undefined,
    failure: failure || undefined,
    updateTime: row.updatedAt.toISOString(),
  };
}

const IDENTITY_COLUMNS = 'channel_id, key, source_kind, source_id, creative_id, location';

/** Returns the values of `IDENTITY_COLUMNS`. The URL is stored without its query, which may hold secrets. */
function toIdentityValues(channelId: number, { key, sourceKind, sourceId, creativeId, url }: CreativeMedia): unknown[] {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  return [channelId, key, sourceKind, sourceId, creativeId, parsed ? parsed.origin + parsed.pathname : ''];
}

/** The `hls_creatives` table, which holds the packaging state of each channel's creatives. */
@Injectable()
export class CreativeRepository {
  constructor(private readonly database: Database) {}

  /**
   * Marks the creative as being packaged by this replica, and returns how many times in a row it has failed. Returns
   * undefined if another replica is packaging it, or if it is not yet time to try again.
   */
  async claim(channelId: number, media: CreativeMedia): Promise<number | undefined> {
    const [row] = await this.database.query<{ failures: number }>(
      `INSERT INTO hls_creatives AS old (${IDENTITY_COLUMNS}, state, retry_at, url_key)
       VALUES ($1, $2, $3, $4, $5, $6, 'packaging', $7, $9)
       ON CONFLICT (channel_id, key) DO UPDATE SET state = 'packaging', location = $6, url_key = $9, retry_at = $7,
         updated_at = now()
       WHERE old.retry_at <= $8 RETURNING failures`,
      [
        ...toIdentityValues(channelId, media),
        new Date(Date.now() + CLAIM_MS),
        new Date(),
        media.exactKey ?? media.urlKey ?? null,
      ],
    );
    return row?.failures;
  }

  async markReady(channelId: number, media: CreativeMedia, durationMs: number, profiles: Profiles): Promise<void> {
    await this.database.query(
      `INSERT INTO hls_creatives AS old (${IDENTITY_COLUMNS}, state, retry_at, duration_ms, profiles)
       VALUES ($1, $2, $3, $4, $5, $6, 'ready', $7, $8, $9)
       ON CONFLICT (channel_id, key) DO UPDATE SET state = 'ready', retry_at = $7, duration_ms = $8,
         profiles = ARRAY(SELECT DISTINCT unnest(old.profiles || excluded.profiles) ORDER BY 1),
         failures = 0, error_code = NULL, error_message = NULL, updated_at = now()`,
      [...toIdentityValues(channelId, media), new Date(), durationMs, profiles.map(({ name }) => name)],
    );
  }

  /** Records a failure. The time until the next attempt doubles with each failure in a row. */
  async markFailed(
    channelId: number,
    key: string,
    failures: number,
    errorCode: string,
    message: string,
  ): Promise<void> {
    const retryAt = new Date(Date.now() + Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (failures - 1)));
    const errorMessage = toStorableText(message, MAX_MESSAGE_LENGTH);
    await this.database.hlsCreative.updateMany({
      where: { channelId, key },
      data: { state: 'failed', failures, errorCode, errorMessage, retryAt, updatedAt: new Date() },
    });
  }

  /**
   * Returns the key of the URL that the creative was last downloaded from, or undefined if it has no row. `location`
   * cannot serve for this, because it leaves out the query.
   */
  async findUrlKey(channelId: number, key: string): Promise<{ urlKey: string | null } | undefined> {
    const [row] = await this.database.query<{ urlKey: string | null }>(
      'SELECT url_key AS "urlKey" FROM hls_creatives WHERE channel_id = $1 AND key = $2',
      [channelId, key],
    );
    return row;
  }

  /** Returns whether the last finished attempt failed, even if another attempt is now under way. */
  async hasFailed(channelId: number, key: string): Promise<boolean> {
    return (await this.database.hlsCreative.count({ where: { channelId, key, failures: { gt: 0 } } })) > 0;
  }

  async list(channelId: number, page: Page, state?: string) {
    const found = await this.database.hlsCreative.findMany(page.toFindManyArgs('desc', { channelId, state }));
    const { rows, nextPageToken } = page.toResult(found);
    return { creatives: rows.map(toCreativeStatus), nextPageToken };
  }

  /** Deletes the rows of creatives that have long been unused, and each channel's oldest rows beyond its limit. */
  async deleteOld(): Promise<void> {
    await this.database.query(
      `DELETE FROM hls_creatives WHERE updated_at < $1 OR id IN (
         SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY channel_id ORDER BY id DESC) FROM hls_creatives) aged
         WHERE row_number > $2)`,
      [new Date(Date.now() - MAX_UNUSED_MS), MAX_ROWS_PER_CHANNEL],
    );
  }
}
