import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { eventsInSegment, planSegments } from '#formats/hls';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { joinSegments, tagSegment } from '#platform/packaging';
import { ChannelReader } from '#shared/read-models';
import { MediaCache } from './media-cache';
import { MediaIdGenerator } from './media-id-generator';
import { channelProfiles, requireProfile } from './profiles';
import { RecipeSigner } from './recipe-signer';

const MEMORY_BYTES = 128 * 2 ** 20;

const noSuchMedia = (): ApiError => new ApiError('NOT_FOUND', 'There is no such media');

function readMediaFile(file: string): Promise<Buffer> {
  return readFile(file).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? noSuchMedia() : error;
  });
}

/** Loads the bytes that media URLs name. A whole audience wants the same few at once, so each is loaded once. */
@Injectable()
export class MediaService {
  private readonly recent = new LRUCache<string, Buffer>({
    maxSize: MEMORY_BYTES,
    sizeCalculation: (bytes) => bytes.length + 1,
  });
  private readonly loading = new Map<string, Promise<Buffer>>();

  constructor(
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly cache: MediaCache,
    private readonly recipes: RecipeSigner,
    private readonly ids: MediaIdGenerator,
  ) {}

  /** Returns a segment just as it was packaged. `entry` is the name of its folder in the cache. */
  readPackaged(entry: string, file: string): Promise<Buffer> {
    if (!/^[0-9a-f]{40}$/.test(entry) || !/^(init|\d{1,5})\.(ts|mp4)$/.test(file)) throw noSuchMedia();
    return this.loadOnce(`${entry}/${file}`, () => readMediaFile(join(this.config.mediaDir, entry, file)));
  }

  /** Returns the segment that a signed recipe describes, encoding its slate first if need be. */
  readAssembled(token: string): Promise<Buffer> {
    return this.loadOnce(token, () => this.assemble(token));
  }

  private async loadOnce(key: string, load: () => Promise<Buffer>): Promise<Buffer> {
    const known = this.recent.get(key) ?? this.loading.get(key);
    if (known) return known;
    const loading = load().finally(() => this.loading.delete(key));
    this.loading.set(key, loading);
    const bytes = await loading;
    this.recent.set(key, bytes);
    return bytes;
  }

  private async assemble(token: string): Promise<Buffer> {
    const recipe = this.recipes.verify(token);
    const channel = recipe && (await this.channels.byId(recipe.channelId));
    if (!recipe || !channel) throw noSuchMedia();
    const profile = requireProfile(channelProfiles(channel), recipe.profile);
    const packager = await this.cache.requirePackager(channel);
    const parts = await Promise.all(
      recipe.parts.map(async ({ clip, segment, shiftMs, idScope }) => {
        if (clip.kind === 'slate') await packager.slate(clip, profile);
        const bytes = await readMediaFile(packager.pathOf(clip.id, profile, segment));
        if (idScope === undefined || segment === 'init') return { bytes, shiftMs };
        const { durationsMs } = planSegments(profile, clip.durationMs);
        const ids = eventsInSegment(this.ids.eventsFor(idScope, clip), durationsMs, segment);
        return { bytes: tagSegment(profile.container, bytes, ids), shiftMs };
      }),
    );
    const [first] = parts;
    return first && recipe.parts[0]?.segment === 'init' ? first.bytes : joinSegments(profile.container, parts);
  }
}
