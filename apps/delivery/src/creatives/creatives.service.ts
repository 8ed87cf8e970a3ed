import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Semaphore } from '#basics/concurrency';
import type { Channel } from '#domain/channels';
import type { CreativeMedia } from '#domain/events';
import type { Pod } from '#formats/hls';
import { JobScheduler } from '#platform/jobs';
import { counter, logger } from '#platform/telemetry';
import { MediaCache } from '../media/media-cache';
import type { Profiles } from '../media/profiles';
import { CreativePackager } from './creative-packager';
import { CreativeRepository } from './creative.repository';

const log = logger('creatives');
const shed = counter('creatives_shed_total', 'Creatives that were not queued for packaging because too many wait.');

const MAX_QUEUED = 500;
/** This is more than the number of ffmpeg processes, so that one slow download does not leave ffmpeg idle. */
const CONCURRENCY = 4;
/** How long a look-up on disk is cached. Each new look-up also marks the media as in use. */
const READY_TTL_MS = 60_000;
const NOT_READY_TTL_MS = 250;
/** The database decides whether a file may be tried. It is asked no more often than this for one file. */
const ATTEMPT_SPACING_MS = 2_000;
const CLEAN_UP_EVERY_MS = 15 * 60_000;

const buildCacheKey = ({ id, revision }: Channel, mediaId: string, profiles: Profiles): string =>
  `${id}/${revision}/${mediaId}/${profiles.map(({ name }) => name).join()}`;

/** Lists the keys that the media may be packaged under. A file from this exact URL comes before a guess. */
function keysToTry({ key, urlKey, exactKey, guessed }: CreativeMedia): string[] {
  if (urlKey === undefined) return [key];
  if (exactKey !== undefined) return [exactKey, key, urlKey];
  return guessed ? [urlKey, key] : [key, urlKey];
}

export interface ReadyFile {
  /** The key that the file is packaged under. */
  key: string;
  durationMs: number;
}

/** Finds out which creatives are ready to play, and queues the others for packaging. */
@Injectable()
export class CreativesService implements BeforeApplicationShutdown {
  private readonly durations = new LRUCache<string, Promise<number | undefined>>({ max: 20_000, ttl: READY_TTL_MS });
  private readonly attempted = new LRUCache<string, true>({ max: 20_000, ttl: ATTEMPT_SPACING_MS });
  private readonly failures = new LRUCache<string, Promise<boolean>>({ max: 20_000, ttl: NOT_READY_TTL_MS });
  private readonly queued = new Map<string, Promise<void>>();
  private readonly semaphore = new Semaphore({ name: 'creatives', capacity: CONCURRENCY, maxWaiting: MAX_QUEUED });
  private readonly stopping = new AbortController();

  constructor(
    private readonly cache: MediaCache,
    private readonly packager: CreativePackager,
    private readonly repository: CreativeRepository,
    jobs: JobScheduler,
  ) {
    jobs.every(CLEAN_UP_EVERY_MS, 'old creatives', () => repository.deleteOld());
  }

  /**
   * Returns the file if it is ready in all of the profiles. Otherwise queues it for packaging and returns undefined.
   */
  async findOrPackage(channel: Channel, media: CreativeMedia, profiles: Profiles): Promise<ReadyFile | undefined> {
    const { key, urlKey, exactKey } = media;
    let ready: ReadyFile | undefined;
    for (const each of keysToTry(media)) {
      const durationMs = await this.findDuration(each, channel, media, profiles);
      if (durationMs === undefined) continue;
      ready = { key: each, durationMs };
      break;
    }
    // Release 0.1.0 may have put another ad's file under this `urlKey`, so it serves only until the ad has its own.
    if (!ready || (exactKey !== undefined && ready.key === urlKey)) {
      this.enqueue(buildCacheKey(channel, key, profiles), () =>
        this.packager.package(channel, media, profiles, this.stopping.signal),
      );
    }
    return ready;
  }

  /** Returns whether the last attempt to package the file failed, on any replica. */
  hasFailed(channel: Channel, { key }: CreativeMedia): Promise<boolean> {
    const name = `${channel.id}/${key}`;
    let failed = this.failures.get(name);
    if (!failed) this.failures.set(name, (failed = this.repository.hasFailed(channel.id, key).catch(() => false)));
    return failed;
  }

  /** Starts encoding the pod's slate, which would otherwise be encoded only when a player asks for its segments. */
  prepareSlate(channel: Channel, pod: Pod, profiles: Profiles): void {
    for (const clip of pod.filter(({ kind }) => kind === 'slate')) {
      const key = buildCacheKey(channel, clip.id, profiles);
      if (this.durations.has(key)) continue;
      const making = this.cache.requirePackager(channel).then(async (packager) => {
        for (const profile of profiles) await packager.slate(clip, profile);
        return clip.durationMs;
      });
      // A failure is ignored here. The request for the segment meets it again, and reports it.
      this.durations.set(
        key,
        making.catch(() => undefined),
      );
    }
  }

  /** Stops packaging. Work that is cut short is recorded as failed, which frees it for another replica. */
  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.cache.stop();
    await Promise.all(this.queued.values());
  }

  /** Returns the duration of the media that is packaged under `id`, or undefined if it is not ready. It is cached. */
  private async findDuration(id: string, channel: Channel, media: CreativeMedia, profiles: Profiles) {
    const key = buildCacheKey(channel, id, profiles);
    const known = this.durations.get(key);
    if (known) return known;
    const reading = this.readDuration(channel, id, profiles);
    this.durations.set(key, reading);
    const durationMs = await reading;
    if (durationMs !== undefined) {
      // The file may have been packaged for another channel, so this one may have no row for it. Only operators read
      // the row, so the write is not awaited.
      this.repository.markReady(channel.id, { ...media, key: id }, durationMs, profiles).catch(() => undefined);
    } else if (id === media.key) {
      this.durations.set(key, reading, { ttl: NOT_READY_TTL_MS });
    } else {
      // Every viewer may have a URL of their own, and caching those misses would evict the files that are ready.
      this.durations.delete(key);
    }
    return durationMs;
  }

  private async readDuration(channel: Channel, id: string, profiles: Profiles): Promise<number | undefined> {
    try {
      const packager = await this.cache.requirePackager(channel);
      const found = await Promise.all(profiles.map((profile) => packager.find(id, profile)));
      return found.every(Boolean) ? found[0]?.durationMs : undefined;
    } catch {
      // The media counts as not ready. Packaging it meets the same fault, and records it.
      return undefined;
    }
  }

  private enqueue(key: string, work: () => Promise<void>): void {
    if (this.queued.has(key) || this.attempted.has(key)) return;
    if (this.queued.size >= MAX_QUEUED) return shed.inc();
    const done = this.semaphore
      .run(1, async () => (this.stopping.signal.aborted ? undefined : work()))
      .catch((err: unknown) => log.error({ err }, 'could not record the state of a creative'))
      .then(() => {
        this.queued.delete(key);
        this.durations.delete(key);
        this.attempted.set(key, true);
      });
    this.queued.set(key, done);
  }
}
