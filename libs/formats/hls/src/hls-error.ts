export type HlsErrorCode =
  | 'PLAYLIST_INVALID'
  | 'PLAYLIST_TOO_LARGE'
  | 'PLAYLIST_UNSUPPORTED'
  | 'NO_PROGRAM_DATE_TIME'
  | 'NO_MATCHING_PROFILE'
  | 'ORIGIN_REWOUND'
  | 'SEGMENT_REQUEST_INVALID'
  | 'TOKEN_FIELD_INVALID';

export class HlsError extends Error {
  constructor(
    readonly code: HlsErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
