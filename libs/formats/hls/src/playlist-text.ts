/** Playlists have no escapes, so whatever could end a line or a string, or name a variable, is percent-encoded. */
const UNSAFE = /[\p{Cc}"\u2028\u2029]|\{(?=\$)/gu;

export const quoted = (text: string): string => `"${text.replace(UNSAFE, encodeURIComponent)}"`;

/** Writes a URI on a line of its own. A leading `#` is encoded, since it would make the line a tag. */
export const uriLine = (uri: string): string => `${uri.replace(UNSAFE, encodeURIComponent).replace(/^#/, '%23')}\n`;

export const seconds = (ms: number): number => Math.round(ms * 1000) / 1e6;

export const extinf = (durationMs: number): string => `#EXTINF:${seconds(durationMs)},\n`;

export const dateTag = (dateMs: number): string =>
  `#EXT-X-PROGRAM-DATE-TIME:${new Date(Math.round(dateMs)).toISOString()}\n`;

export const lines = (tags: readonly string[]): string => tags.map((tag) => `${tag}\n`).join('');

export const DISCONTINUITY = '#EXT-X-DISCONTINUITY\n';
export const NO_KEY = '#EXT-X-KEY:METHOD=NONE\n';

/** The subtitle segment that is shown while an ad plays. Serve it as `text/vtt`. */
export const EMPTY_VTT = 'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:126000,LOCAL:00:00:00.000\n\n';
