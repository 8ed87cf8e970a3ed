/**
 * Turns media files into HLS segments with ffmpeg. Profiles, clips and playlists are in `#formats/hls`.
 *
 * - At start, make a `new Packager(new Ffmpeg(await findFfmpeg(setting)), folder)`. Call `pruneCache` now and then,
 *   and `ffmpeg.stop()` at shutdown.
 * - When a pod is decided, download each creative and `package` it for each profile in use.
 * - When a pod is given, `find` says what is ready, and `adClip` of `#formats/hls` takes its `durationMs`. Slate needs
 *   no media until a segment is asked for, but calling `slate` now, without waiting for it, has it ready in time.
 * - To serve a segment, read the file at `pathOf`. For pod serving, pass each part through `tagSegment`, and then all
 *   of them through `joinSegments`.
 */
export { cacheEntryName, pruneCache, segmentFile, workPath } from './cache-folder';
export { Ffmpeg } from './ffmpeg';
export { findBundledFfmpeg, findFfmpeg, type FfmpegBinary } from './find-ffmpeg';
export { generateClip } from './generate-clip';
export { Packager } from './packager';
export { PackagingError } from './packaging-error';
export { joinSegments, tagSegment } from './segments/edit-segments';
