/**
 * Media files to HLS segments, with ffmpeg. Profiles, clips and playlists are in `#formats/hls`.
 *
 *  - At start: `new Packager(new Ffmpeg(await findFfmpeg(setting)), folder)`. Call `pruneCache` now and then, and
 *    `ffmpeg.stop()` at shutdown.
 *  - On an early notice: download the creative, and `package` it for each profile in use.
 *  - When fixing a pod: `find` says what is ready, and `adClip` of `#formats/hls` takes its `durationMs`. Slate needs no
 *    media until a segment is asked for, but calling `slate` then, without waiting for it, has it ready in time.
 *  - For a segment: read `pathOf`. For pod serving, pass each part through `tagSegment`, and all through `joinSegments`.
 */
export { cacheEntryName, pruneCache, segmentFile, workPath } from './cache-folder';
export { Ffmpeg } from './ffmpeg';
export { bundledFfmpeg, findFfmpeg, type FfmpegBinary } from './find-ffmpeg';
export { generateClip } from './generate-clip';
export { Packager } from './packager';
export { PackagingError } from './packaging-error';
export { joinSegments, tagSegment } from './segments/edit-segments';
