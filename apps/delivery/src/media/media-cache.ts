import { Injectable } from '@nestjs/common';
import { DAY_MS, HOUR_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { JobScheduler } from '#platform/jobs';
import { Ffmpeg, findFfmpeg, Packager, pruneCache } from '#platform/packaging';
import { gauge } from '#platform/telemetry';

const cacheBytes = gauge('media_cache_bytes', 'The size of the packaged media on disk.');

const PRUNE_EVERY_MS = 5 * 60_000;
export const MAX_UNUSED_MS = 14 * DAY_MS;
/** Media that went into a pod this recently may still be in a playlist, so it is kept however full the cache is. */
const IN_USE_MS = 6 * HOUR_MS;

const INSTALL_ADVICE = 'install ffmpeg 4.4 or later, on PATH or at BREAKWATER_FFMPEG, and restart';

class FfmpegUnavailableError extends ApiError {
  constructor(
    problem: string,
    readonly code: 'FFMPEG_MISSING' | 'FFMPEG_UNTRUSTED',
  ) {
    super('UNAVAILABLE', `HLS output needs ffmpeg, but ${problem}; ${INSTALL_ADVICE}`, { reason: code });
  }
}

/** Owns the folder of packaged media and the ffmpeg that fills it, and keeps the folder within its size limit. */
@Injectable()
export class MediaCache {
  private tools?: Promise<{ ffmpeg: Ffmpeg; packager: Packager }>;
  private bytes = 0;
  private readonly pruning;

  constructor(
    private readonly config: Config,
    jobs: JobScheduler,
  ) {
    this.pruning = jobs.every(PRUNE_EVERY_MS, 'media cache', () => this.prune());
  }

  get isFull(): boolean {
    return this.bytes >= this.config.mediaCacheBytes;
  }

  /**
   * Returns the packager, or throws a 503 that says why ffmpeg cannot be used for this channel. ffmpeg is looked for
   * only when it is first needed, since the rest of Breakwater runs without it.
   */
  async requirePackager({ settings }: Channel): Promise<Packager> {
    const { ffmpeg, packager } = await (this.tools ??= this.findTools());
    if (ffmpeg.binary.trusted || settings.simulated) return packager;
    throw new FfmpegUnavailableError(
      `version ${ffmpeg.binary.version} is too old to be given outside files`,
      'FFMPEG_UNTRUSTED',
    );
  }

  /** Counts newly packaged media, and starts pruning at once if the cache is now full. */
  addBytes(bytes: number): void {
    this.bytes += bytes;
    if (this.isFull) this.pruning.wake();
  }

  /** Kills the ffmpeg processes that are running, and fails the runs that are waiting. */
  async stop(): Promise<void> {
    (await this.tools?.catch(() => undefined))?.ffmpeg.stop();
  }

  private async findTools(): Promise<{ ffmpeg: Ffmpeg; packager: Packager }> {
    const binary = await findFfmpeg(this.config.ffmpegPath).catch(() => {
      throw new FfmpegUnavailableError('what BREAKWATER_FFMPEG names cannot be run as ffmpeg', 'FFMPEG_MISSING');
    });
    if (!binary) throw new FfmpegUnavailableError('none was found', 'FFMPEG_MISSING');
    const ffmpeg = new Ffmpeg(binary);
    return { ffmpeg, packager: new Packager(ffmpeg, this.config.mediaDir) };
  }

  private async prune(): Promise<void> {
    // The cache is pruned to below its limit, so that there is room for what comes next.
    const limits = { unusedMs: MAX_UNUSED_MS, inUseMs: IN_USE_MS, maxBytes: this.config.mediaCacheBytes * 0.9 };
    this.bytes = await pruneCache(this.config.mediaDir, limits);
    cacheBytes.set(this.bytes);
  }
}
