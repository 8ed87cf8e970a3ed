/** The longest that viewers of stitched playlists are taken to be behind the start of a break. */
export const MAX_HOLD_BACK_MS = 60_000;
