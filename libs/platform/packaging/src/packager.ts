import { appendFile, mkdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type EncodingProfile, parseMediaPlaylist, planSegments } from '#formats/hls';
import { cacheEntryName, measureFolderBytes, RECORD_FILE, segmentFile, workPath } from './cache-folder';
import { encodeArguments, type EncodeSource, PLAYLIST_FILE } from './encode-arguments';
import type { Ffmpeg } from './ffmpeg';
import { confinedInput, inspectMedia, MEDIA_LIMITS } from './inspect-media';
import { PackagingError } from './packaging-error';
import { buildPadding } from './segments/transport-stream';

/** Media that has been packaged in one profile. `folder` also holds `index.m3u8`, a VOD playlist of it. */
export interface PackagedMedia {
  folder: string;
  /** The source's duration, rounded to a whole second if it is within 70 ms of one. It is the same in every profile. */
  durationMs: number;
  segmentsMs: number[];
  bytes: number;
}

/** Transcodes media into a cache folder that replicas may share: an entry appears whole, by a rename, or not at all. */
export class Packager {
  private readonly root: string;
  private readonly inProgress = new Map<string, Promise<PackagedMedia>>();

  constructor(
    private readonly ffmpeg: Ffmpeg,
    cacheFolder: string,
  ) {
    this.root = resolve(cacheFolder);
  }

  /** Returns where a segment is or will be. `id` may be any text, even a URL, since only its hash reaches the path. */
  pathOf(id: string, profile: EncodingProfile, segment: number | 'init'): string {
    return join(this.folderOf(id, profile), segmentFile(profile, segment));
  }

  /** Returns the media if it is already in the cache. This never runs ffmpeg. */
  async find(id: string, profile: EncodingProfile): Promise<PackagedMedia | undefined> {
    const folder = this.folderOf(id, profile);
    try {
      const record = JSON.parse(await readFile(join(folder, RECORD_FILE), 'utf8')) as Omit<PackagedMedia, 'folder'>;
      // The new time marks the entry as in use for `pruneCache`. It may fail, as a replica's folder may be read-only.
      await utimes(folder, new Date(), new Date()).catch(() => undefined);
      return { ...record, folder };
    } catch (error) {
      if (error instanceof SyntaxError) await rm(folder, { recursive: true, force: true });
      else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      return undefined;
    }
  }

  /** Packages a local file, unless `id` is in the cache. Set `ownMedia` only for what `generateClip` made. */
  package(id: string, file: string, profile: EncodingProfile, { ownMedia = false } = {}): Promise<PackagedMedia> {
    return this.findOrEncode(id, profile, false, async () => {
      const { trusted, version } = this.ffmpeg.binary;
      if (!trusted && !ownMedia) {
        const why = `ffmpeg ${version} is too old to be given outside files; install ffmpeg 4.4 or later`;
        throw new PackagingError('FFMPEG_UNTRUSTED', why);
      }
      const media = await inspectMedia(this.ffmpeg, file);
      if (profile.video && !media.hasVideo) throw new PackagingError('MEDIA_UNSUITABLE', 'the media has no video');
      return { ...media, input: confinedInput(file) };
    });
  }

  /** Encodes black and silence for a slate clip. It goes ahead of waiting ads, and works with any version of ffmpeg. */
  slate({ id, durationMs }: { id: string; durationMs: number }, profile: EncodingProfile): Promise<PackagedMedia> {
    return this.findOrEncode(id, profile, true, () => {
      if (durationMs >= 1 && durationMs <= MEDIA_LIMITS.maxDurationMs)
        return { input: [], durationMs, hasVideo: false };
      throw new PackagingError('MEDIA_UNSUITABLE', `slate must last from 1 to ${MEDIA_LIMITS.maxDurationMs} ms`);
    });
  }

  private folderOf(id: string, profile: EncodingProfile): string {
    return join(this.root, cacheEntryName(id, profile));
  }

  private findOrEncode(
    id: string,
    profile: EncodingProfile,
    urgent: boolean,
    source: () => EncodeSource | Promise<EncodeSource>,
  ): Promise<PackagedMedia> {
    const folder = this.folderOf(id, profile);
    let work = this.inProgress.get(folder);
    if (!work) {
      work = this.find(id, profile)
        .then(async (found) => found ?? this.encode(await source(), profile, folder, urgent))
        .finally(() => this.inProgress.delete(folder));
      this.inProgress.set(folder, work);
    }
    return work;
  }

  private async encode(
    source: EncodeSource,
    profile: EncodingProfile,
    folder: string,
    urgent: boolean,
  ): Promise<PackagedMedia> {
    const cwd = workPath(this.root);
    await mkdir(cwd, { recursive: true });
    try {
      await this.ffmpeg.run(encodeArguments(source, profile), { cwd, urgent });
      const segmentsMs = await verifySegmentDurations(cwd, profile, source.durationMs);
      if (profile.container === 'ts') await padShortSegments(cwd, segmentsMs.length);
      const record = { durationMs: source.durationMs, segmentsMs, bytes: await measureFolderBytes(cwd) };
      await writeFile(join(cwd, RECORD_FILE), JSON.stringify(record));
      await rename(cwd, folder).catch(async (error: unknown) => {
        // Another replica got there first, and its copy is as good as ours.
        if (!(await stat(join(folder, RECORD_FILE)).catch(() => undefined))) throw error;
      });
      return { ...record, folder };
    } finally {
      await rm(cwd, { recursive: true, force: true });
    }
  }
}

/**
 * Checks the segments that ffmpeg wrote against the plan, and returns the planned durations. Playlists list slate by
 * the plan before it has been encoded.
 */
async function verifySegmentDurations(folder: string, profile: EncodingProfile, durationMs: number): Promise<number[]> {
  const file = join(folder, PLAYLIST_FILE);
  const writtenMs = parseMediaPlaylist(await readFile(file), pathToFileURL(file).href).segments.map(
    (it) => it.durationMs,
  );
  const { durationsMs, frameMs } = planSegments(profile, durationMs);
  // Versions of the muxer differ by a frame in how they count the last segment.
  const asPlanned = (ms: number, index: number) => Math.abs(ms - (durationsMs[index] ?? 0)) <= frameMs + 1;
  if (writtenMs.length === durationsMs.length && writtenMs.every(asPlanned)) return durationsMs;
  throw new PackagingError('FFMPEG_FAILED', `ffmpeg cut segments of ${writtenMs.join()} ms, not ${durationsMs.join()}`);
}

async function padShortSegments(folder: string, count: number): Promise<void> {
  for (let index = 0; index < count; index++) {
    const file = join(folder, `${index}.ts`);
    await appendFile(file, buildPadding((await stat(file)).size));
  }
}
