export type HlsErrorCode =
  | 'PLAYLIST_INVALID'
  | 'PLAYLIST_TOO_LARGE'
  | 'PLAYLIST_UNSUPPORTED'
  | 'NO_PROGRAM_DATE_TIME'
  | 'NO_MATCHING_PROFILE'
  | 'ORIGIN_REWOUND'
  | 'SEGMENT_REQUEST_INVALID'
  | 'TOKEN_FIELD_INVALID';

/** The error for a playlist, a segment request or a token field that cannot be used. */
export class HlsError extends Error {
  constructor(
    readonly code: HlsErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
