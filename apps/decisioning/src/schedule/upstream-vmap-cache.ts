import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { parseCharset } from '#basics/text';
import { type Channel, MAX_SCHEDULED_BREAKS } from '#domain/channels';
import { expandMacros, macrosFor, readVmap, type Vmap } from '#formats/vast';
import { Outbound } from '#platform/outbound';
import { counter, logger } from '#platform/telemetry';

const log = logger('schedule');
const failures = counter('upstream_vmap_failures_total', 'Upstream VMAP documents that could not be fetched or read.');

const MAX_BYTES = 2 ** 20;
const CACHE_BYTES = 32 * 2 ** 20;
const TIMEOUT_MS = 2_000;
const REFRESH_MS = 30_000;
const RETRY_MS = 2_000;

interface FetchContext {
  assetKey: string;
  url: string;
}

interface CachedVmap {
  vmap: Vmap;
  bytes: number;
}

/**
 * Keeps one copy of each channel's upstream VMAP for all viewers. While its server fails, the last good copy is used.
 */
@Injectable()
export class UpstreamVmapCache {
  private readonly cache = new LRUCache<string, CachedVmap, FetchContext>({
    max: 1_000,
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ bytes }) => bytes + 1,
    ttl: REFRESH_MS,
    allowStale: true,
    noDeleteOnStaleGet: true,
    ignoreFetchAbort: true,
    fetchMethod: (_key, stale, { options, context }) =>
      this.fetch(context).catch((error: Error) => {
        failures.inc();
        log.warn({ assetKey: context.assetKey, reason: error.message }, 'could not read an upstream VMAP');
        options.ttl = RETRY_MS;
        return stale ?? { vmap: { breaks: [] }, bytes: 0 };
      }),
  });

  constructor(private readonly outbound: Outbound) {}

  async get({ id, assetKey }: Channel, url: string): Promise<Vmap> {
    return (await this.cache.forceFetch(`${id} ${url}`, { context: { assetKey, url } })).vmap;
  }

  private async fetch({ assetKey: contentId, url }: FetchContext): Promise<CachedVmap> {
    const { status, body, headers } = await this.outbound.request({
      url: expandMacros(url, macrosFor({ nowMs: Date.now(), random: Math.random(), contentId })),
      trust: 'operator',
      timeoutMs: TIMEOUT_MS,
      maxBytes: MAX_BYTES,
    });
    if (status !== 200) throw new Error(`the server answered HTTP ${status}`);
    const { breaks, extensions } = readVmap(body, { charset: parseCharset(headers['content-type']) });
    return { vmap: { breaks: breaks.slice(0, MAX_SCHEDULED_BREAKS), extensions }, bytes: body.length };
  }
}
