import { Injectable } from '@nestjs/common';
import { mkdir, rm } from 'node:fs/promises';
import type { Channel } from '#domain/channels';
import type { CreativeMedia } from '#domain/events';
import { Config } from '#platform/config';
import { Outbound } from '#platform/outbound';
import { PackagingError, workPath } from '#platform/packaging';
import { counter, logger } from '#platform/telemetry';
import { MediaCache } from '../media/media-cache';
import type { Profiles } from '../media/profiles';
import { CreativeRepository } from './creative.repository';

const log = logger('creatives');
const attempts = counter('creative_packagings_total', 'Attempts to package a creative.', ['outcome']);

const MAX_DOWNLOAD_BYTES = 512 * 2 ** 20;
const DOWNLOAD_TIMEOUT_MS = 120_000;

const isLoopback = (url: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);

/** Downloads one creative, packages it, and records the outcome. */
@Injectable()
export class CreativePackager {
  constructor(
    private readonly config: Config,
    private readonly outbound: Outbound,
    private readonly cache: MediaCache,
    private readonly repository: CreativeRepository,
  ) {}

  /** Does nothing if another replica is packaging the creative, or if it failed too recently to be tried again. */
  async package(channel: Channel, media: CreativeMedia, profiles: Profiles, signal: AbortSignal): Promise<void> {
    const failures = await this.repository.claim(channel.id, media);
    if (failures === undefined) return;
    const file = workPath(this.config.mediaDir);
    try {
      const durationMs = await this.downloadAndPackage(channel, media, profiles, file, signal);
      await this.repository.markReady(channel.id, media, durationMs, profiles);
      attempts.inc({ outcome: 'ready' });
    } catch (error) {
      const { code = 'INTERNAL', message } = error as NodeJS.ErrnoException;
      log.warn({ channelId: channel.id, creativeId: media.creativeId, code }, 'could not package a creative');
      attempts.inc({ outcome: 'failed' });
      await this.repository.markFailed(channel.id, media.key, failures + 1, code, message);
    } finally {
      await rm(file, { force: true });
    }
  }

  /** Returns the creative's measured duration in milliseconds. */
  private async downloadAndPackage(
    channel: Channel,
    media: CreativeMedia,
    profiles: Profiles,
    file: string,
    signal: AbortSignal,
  ) {
    const packager = await this.cache.requirePackager(channel);
    if (this.cache.isFull) {
      throw new PackagingError('CACHE_FULL', 'the media cache is full of recent ads; raise BREAKWATER_MEDIA_CACHE_MB');
    }
    await mkdir(this.config.mediaDir, { recursive: true });
    const { status, url } = await this.outbound.download(
      { url: media.url, trust: 'third-party', timeoutMs: DOWNLOAD_TIMEOUT_MS, maxBytes: MAX_DOWNLOAD_BYTES, signal },
      file,
    );
    if (status >= 300) throw new PackagingError('MEDIA_UNREADABLE', `the media's server answered ${status}`);
    const ownMedia = channel.settings.simulated && isLoopback(media.url) && isLoopback(url);
    let durationMs = 0;
    for (const profile of profiles) {
      const packaged = await packager.package(media.key, file, profile, { ownMedia });
      this.cache.addBytes(packaged.bytes);
      durationMs = packaged.durationMs;
    }
    return durationMs;
  }
}
