import type { Channel } from '#domain/channels';
import { type MediaRef, type Pod, renderPodMultivariant, renderPodPlaylist } from '#formats/hls';
import { playlistName } from '../answers';
import { ofOneContainer, profileNamed, type Profiles, profilesOf } from '../media/profiles';

const PREFIX = 'profile-';

/** The multivariant playlist of a pod that plays by itself. Its media playlists are in `folderUrl`. */
export const podMultivariant = (profiles: Profiles, folderUrl: string): string =>
  renderPodMultivariant(ofOneContainer(profiles), ({ name }) => `${folderUrl}/${PREFIX}${name}.m3u8`);

/** One of those media playlists, by the name of its file. */
export function podPlaylist(channel: Channel, clips: Pod, file: string, locate: (media: MediaRef) => string): string {
  return renderPodPlaylist(clips, profileNamed(profilesOf(channel), playlistName(file).slice(PREFIX.length)), locate);
}
