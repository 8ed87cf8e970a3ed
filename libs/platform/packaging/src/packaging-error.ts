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

export class PackagingError extends Error {
  constructor(
    readonly code: PackagingErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
