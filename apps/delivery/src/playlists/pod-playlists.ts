import type { Channel } from '#domain/channels';
import { type MediaRef, type Pod, renderPodMultivariant, renderPodPlaylist } from '#formats/hls';
import { channelProfiles, keepFirstContainer, type Profiles, requireProfile } from '../media/profiles';
import { parsePlaylistName } from './playlist-responses';

const PREFIX = 'profile-';

/** Writes the multivariant playlist of a pod that plays by itself. Its media playlists are in `folderUrl`. */
export const writePodMultivariant = (profiles: Profiles, folderUrl: string): string =>
  renderPodMultivariant(keepFirstContainer(profiles), ({ name }) => `${folderUrl}/${PREFIX}${name}.m3u8`);

/** Writes the media playlist that `file` names, as `writePodMultivariant` listed it. */
export function writePodPlaylist(
  channel: Channel,
  clips: Pod,
  file: string,
  locate: (media: MediaRef) => string,
): string {
  return renderPodPlaylist(
    clips,
    requireProfile(channelProfiles(channel), parsePlaylistName(file).slice(PREFIX.length)),
    locate,
  );
}
