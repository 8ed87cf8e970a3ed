import type { Container, EncodingProfile } from './encoding-profile';
import { HlsError } from './hls-error';
import type { MediaPlaylist } from './read/media-playlist';
import type { MultivariantPlaylist, Rendition } from './read/multivariant-playlist';

/** What a rendition shows during an ad: the ad in a profile, empty WebVTT, or EXT-X-GAP where we have no media. */
export type RenditionFill = EncodingProfile | 'empty-vtt' | 'gap';

const VIDEO_CODEC = /^(avc|hvc|hev|dvh|dva|av01|vp0)/;
const TEXT_CODEC = /^(wvtt|stpp)/;
const OUR_CODEC = /^(avc[13]|mp4a\.40\.(2|5|29)$)/;

function detectContainer(media: MediaPlaylist): Container {
  const first = media.segments[0];
  // Transport streams may have an init section too, though few do.
  return first?.map && !/\.ts(\?|$)/i.test(first.uri) ? 'fmp4' : 'ts';
}

/** Works out which tracks a rendition's own segments hold, and the codecs that are declared for them. */
function detectTracks(rendition: Rendition, { renditions }: MultivariantPlaylist) {
  const { kind, attributes } = rendition;
  const group = attributes[kind === 'audio' ? 'GROUP-ID' : 'AUDIO'];
  const declaring = kind === 'audio' ? renditions.find((it) => it.attributes.AUDIO === group) : rendition;
  const listed = (declaring?.attributes.CODECS ?? '').toLowerCase().split(',');
  const codecs = listed.map((codec) => codec.trim()).filter((codec) => codec && !TEXT_CODEC.test(codec));
  const audioApart = renditions.some((it) => it.kind === 'audio' && it.attributes['GROUP-ID'] === group);
  const video = kind !== 'audio' && (codecs.length === 0 || codecs.some((codec) => VIDEO_CODEC.test(codec)));
  const audio = !video || (!audioApart && (codecs.length === 0 || codecs.some((codec) => !VIDEO_CODEC.test(codec))));
  return { video, audio, codecs: codecs.filter((codec) => (VIDEO_CODEC.test(codec) ? video : audio)) };
}

/**
 * Scores how far a profile is from a rendition. Picture size counts most, then channels and frame rate, then bitrate.
 */
function distance(profile: EncodingProfile, attributes: Rendition['attributes']): number {
  const apart = (ours: number | undefined, theirs = ''): number =>
    ours && Number.parseFloat(theirs) > 0 ? Math.abs(Math.log(ours / Number.parseFloat(theirs))) : 0;
  return (
    100 * apart(profile.video?.height, attributes.RESOLUTION?.split(/x/i)[1]) +
    10 * apart(profile.audio?.channels, attributes.CHANNELS) +
    10 * apart(profile.video?.frameRate, attributes['FRAME-RATE']) +
    apart((profile.video?.bitrate ?? 0) + (profile.audio?.bitrate ?? 0), attributes.BANDWIDTH)
  );
}

/**
 * Returns the nearest profile that has the same container and tracks as a rendition. Throws NO_MATCHING_PROFILE rather
 * than give a player media that it cannot switch to.
 */
export function matchProfile(
  media: MediaPlaylist,
  profiles: readonly EncodingProfile[],
  { rendition, playlist }: { rendition: Rendition; playlist: MultivariantPlaylist },
): RenditionFill {
  const container = detectContainer(media);
  if (rendition.kind === 'iframes') return 'gap';
  // An EXT-X-MAP cannot be withdrawn, so plain WebVTT cannot follow subtitles that have one.
  if (rendition.kind === 'subtitles') return media.segments[0]?.map ? 'gap' : 'empty-vtt';
  const tracks = detectTracks(rendition, playlist);
  const refuse = (why: string) => new HlsError('NO_MATCHING_PROFILE', `${rendition.id} ${why}`);
  const foreign = tracks.codecs.find((codec) => !OUR_CODEC.test(codec));
  if (foreign) throw refuse(`uses the codec ${foreign}, but ads are encoded as H.264 and AAC`);
  const [best] = profiles
    .filter((it) => it.container === container && !!it.video === tracks.video && !!it.audio === tracks.audio)
    .sort((a, b) => distance(a, rendition.attributes) - distance(b, rendition.attributes));
  if (best) return best;
  const shape = tracks.video && tracks.audio ? 'muxed' : tracks.video ? 'video-only' : 'audio-only';
  throw refuse(`needs a ${shape} ${container} encoding profile, and there is none`);
}
