import { hash, randomUUID } from 'node:crypto';
import { readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type EncodingProfile, segmentExtension } from '#formats/hls';
import { INIT_FILE } from './encode-arguments';

export const RECORD_FILE = 'packaged.json';
const WORK_PREFIX = '.work-';
/** A work file or folder this old was left by a process that died. */
const ABANDONED_MS = 6 * 3_600_000;
/** Raise this when the same profile would be encoded differently, so that old and new media are not mixed. */
const ENCODING_VERSION = 1;

/** Returns the name of the cache folder that holds the media `id` in one profile. */
export function cacheEntryName(id: string, { container, video, audio, segmentSeconds }: EncodingProfile): string {
  const picture = video && [video.width, video.height, video.bitrate, video.frameRate];
  const sound = audio && [audio.bitrate, audio.sampleRate, audio.channels, audio.loudnessLufs];
  return hash('sha256', JSON.stringify([ENCODING_VERSION, id, container, segmentSeconds, picture, sound])).slice(0, 40);
}

export const segmentFile = (profile: EncodingProfile, segment: number | 'init'): string =>
  segment === 'init' ? INIT_FILE : `${Math.trunc(segment)}.${segmentExtension(profile)}`;

/** Returns a new path for a file or folder that is being worked on. `pruneCache` removes it if it is abandoned. */
export const workPath = (root: string): string => join(root, WORK_PREFIX + randomUUID());

export async function measureFolderBytes(folder: string): Promise<number> {
  const files = await Promise.all((await readdir(folder)).map((name) => stat(join(folder, name))));
  return files.reduce((total, { size }) => total + size, 0);
}

interface CacheEntry {
  path: string;
  idleMs: number;
  bytes: number;
  isWork: boolean;
}

/** Returns undefined if the name is not one that the cache uses, or if the entry has just been removed. */
async function readEntry(root: string, name: string): Promise<CacheEntry | undefined> {
  const [path, isWork] = [join(root, name), name.startsWith(WORK_PREFIX)];
  const stats = isWork || /^[0-9a-f]{40}$/.test(name) ? await stat(path).catch(() => undefined) : undefined;
  if (!stats) return undefined;
  const bytes = await readFile(join(path, RECORD_FILE), 'utf8')
    .then((text) => (JSON.parse(text) as { bytes: number }).bytes)
    .catch(() => 0);
  return { path, idleMs: Date.now() - stats.mtimeMs, bytes, isWork };
}

export interface CacheLimits {
  /** An entry that has not been found or packaged for this long is removed. */
  unusedMs: number;
  /** Above this size, the entries that have been unused for longest are removed too. */
  maxBytes: number;
  /** An entry that was used within this time is never removed to make room. */
  inUseMs: number;
}

/** Removes entries to meet the limits, and returns the size of what is left. Several replicas may do it at once. */
export async function pruneCache(root: string, { unusedMs, maxBytes, inUseMs }: CacheLimits): Promise<number> {
  const names = await readdir(root).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw error;
  });
  const entries: CacheEntry[] = [];
  for (const name of names) {
    const entry = await readEntry(root, name);
    if (entry) entries.push(entry);
  }
  let total = entries.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const { path, idleMs, bytes, isWork } of entries.sort((a, b) => b.idleMs - a.idleMs)) {
    const keptForMs = total > maxBytes ? Math.min(inUseMs, unusedMs) : unusedMs;
    if (idleMs < (isWork ? ABANDONED_MS : keptForMs)) continue;
    // The entry is moved aside first, so that no replica finds half of it.
    const movedPath = workPath(root);
    await rename(path, movedPath).catch(() => undefined);
    await rm(movedPath, { recursive: true, force: true });
    total -= bytes;
  }
  return total;
}
