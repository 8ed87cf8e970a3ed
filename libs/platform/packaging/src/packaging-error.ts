export type PackagingErrorCode =
  | 'CACHE_FULL'
  | 'FFMPEG_MISSING'
  | 'FFMPEG_UNTRUSTED'
  | 'FFMPEG_FAILED'
  | 'FFMPEG_TIMEOUT'
  | 'FFMPEG_STOPPED'
  | 'MEDIA_UNREADABLE'
  | 'MEDIA_UNSUITABLE'
  | 'SEGMENT_INVALID';

/** A failure to run ffmpeg, or to read, package or edit media. `code` says which. */
export class PackagingError extends Error {
  constructor(
    readonly code: PackagingErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
