import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { Batcher } from '#basics/concurrency';
import { Database } from '#platform/database';

/** An ad server or bidder of a channel. It has no cap if `maxQps` is unset. */
export interface CappedSource {
  channelId: number;
  kind: 'adServer' | 'bidder';
  id: string;
  maxQps?: number;
}

interface TokenRequest {
  channelId: number;
  source: string;
  maxQps: number;
  wanted: number;
}

/** A bucket holds this many seconds of calls, so a full one and a second's refill stay within a tenth above the cap. */
export const BURST_SECONDS = 0.09;

/**
 * Refills a bucket for the time that has passed, and takes what it can. The values are the channel's id, the source,
 * the tokens added each second, the bucket's capacity, and the tokens wanted.
 */
const TAKE_TOKENS = `
  INSERT INTO source_budgets AS bucket (channel_id, source, tokens, granted, filled_at)
  SELECT $1, $2, $4::float8 - taken, taken, extract(epoch FROM clock_timestamp())
  FROM least($5::int, floor($4::float8)) AS taken
  ON CONFLICT (channel_id, source) DO UPDATE SET (tokens, granted, filled_at) = (
    SELECT available - taken, taken, now
    FROM (SELECT extract(epoch FROM clock_timestamp())::float8 AS now) clock,
      LATERAL least($4::float8, bucket.tokens + greatest(0, now - bucket.filled_at) * $3::float8) AS available,
      LATERAL least($5::int, floor(available)) AS taken
  )
  RETURNING granted`;

/** Keeps each source within its `maxQps` over all replicas and services, with one token bucket in the database. */
@Injectable()
export class RateCapRepository {
  private readonly requests = new Batcher<TokenRequest, number>({ name: 'requests for rate cap tokens' }, (requests) =>
    this.grant(requests),
  );

  constructor(private readonly database: Database) {}

  /** Takes tokens for up to `wanted` calls, and returns how many may be made now. It never waits for tokens. */
  take({ channelId, kind, id, maxQps }: CappedSource, wanted: number): Promise<number> {
    if (maxQps === undefined || wanted === 0) return Promise.resolve(wanted);
    return this.requests.add({ channelId, source: `${kind}:${id}`, maxQps, wanted });
  }

  /** Deletes idle buckets. This changes no cap, because an idle bucket is full and a missing one counts as full. */
  async forgetIdleSince(timeMs: number): Promise<void> {
    await this.database.sourceBudget.deleteMany({ where: { filledAt: { lt: timeMs / 1000 } } });
  }

  /** Takes the tokens for a batch of requests with one statement for each source, and shares them out in order. */
  private async grant(requests: TokenRequest[]): Promise<number[]> {
    const granted = new Map<TokenRequest, number>();
    const bySource = groupBy(requests, ({ channelId, source }) => `${channelId}/${source}`);
    await Promise.all(
      [...bySource.values()].map(async (group) => {
        const { channelId, source, maxQps } = group[0];
        const wanted = group.reduce((sum, request) => sum + request.wanted, 0);
        const values = [channelId, source, maxQps, 1 + maxQps * BURST_SECONDS, wanted];
        let left = (await this.database.query<{ granted: number }>(TAKE_TOKENS, values))[0]?.granted ?? 0;
        for (const request of group) {
          granted.set(request, Math.min(left, request.wanted));
          left = Math.max(0, left - request.wanted);
        }
      }),
    );
    return requests.map((request) => granted.get(request) ?? 0);
  }
}
