import { HlsError } from '../hls-error';
import { type MediaPlaylist, readMedia } from './media-playlist';
import { type MultivariantPlaylist, readMultivariant } from './multivariant-playlist';
import { type PlaylistSource, readLines, type Variables } from './playlist-lines';

/** Reads either kind of playlist. `url` is where it came from, after redirects; its URIs are resolved against that. */
export function parsePlaylist(
  source: PlaylistSource,
  url: string,
  imported?: Variables,
): MediaPlaylist | MultivariantPlaylist {
  const { lines, variables } = readLines(source, url, imported);
  return lines.some((line) => line.tag === 'EXT-X-STREAM-INF') ? readMultivariant(lines, variables) : readMedia(lines);
}

/** Does the same as `parsePlaylist`, but throws PLAYLIST_INVALID for a multivariant playlist. */
export function parseMediaPlaylist(source: PlaylistSource, url: string, imported?: Variables): MediaPlaylist {
  const playlist = parsePlaylist(source, url, imported);
  if (playlist.kind === 'media') return playlist;
  throw new HlsError('PLAYLIST_INVALID', 'expected a media playlist, but this is a multivariant playlist');
}
