/**
 * Media files to HLS segments, with ffmpeg. Profiles, clips and playlists are in `#hls`.
 *
 *  - At start: `new Packager(new Ffmpeg(await findFfmpeg(setting)), folder)`. Call `pruneCache` now and then, and
 *    `ffmpeg.stop()` at shutdown.
 *  - On an early notice: download the creative, and `package` it for each profile in use.
 *  - When fixing a pod: `find` says what is ready, and its `durationMs` and `segmentsMs` make a `Clip`. Slate needs no
 *    media until a segment is asked for, but calling `slate` then, without waiting for it, has it ready in time.
 *  - For a segment: read `pathOf`. For pod serving, pass each part through `tagSegment`, and all through `joinSegments`.
 */
export { entryOf, pruneCache, segmentFile, workPath } from './cache-folder';
export { Ffmpeg, type FfmpegLimits } from './ffmpeg';
export { bundledFfmpeg, findFfmpeg, type FfmpegBinary } from './find-ffmpeg';
export { generateClip, type ClipSpec } from './generate-clip';
export { Packager, type Packaged } from './packager';
export { PackagingError, type PackagingErrorCode } from './packaging-error';
export { joinSegments, tagSegment } from './segments/edit-segments';
export type { TimedId } from './segments/id3';
