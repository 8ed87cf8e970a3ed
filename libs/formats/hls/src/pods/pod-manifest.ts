import { avcLevel, type EncodingProfile, segmentExtension } from '../encoding-profile';
import { DISCONTINUITY, extinf, quoted, uriLine } from '../playlist-text';
import { type Clip, type MediaRef, type Pod, segmentsOf } from './pod';

/** Segments peak above the mean bitrate, and the container adds its share. */
const PEAK_FACTOR = 1.25;

function variantTag({ video, audio }: EncodingProfile, separateAudio: EncodingProfile | undefined): string {
  const sound = audio ?? separateAudio?.audio;
  const codecs = [video && `avc1.4d40${avcLevel(video).toString(16)}`, sound && 'mp4a.40.2'].filter(Boolean);
  const bandwidth = Math.round(((video?.bitrate ?? 0) + (sound?.bitrate ?? 0)) * PEAK_FACTOR);
  const picture = video ? `,RESOLUTION=${video.width}x${video.height},FRAME-RATE=${video.frameRate.toFixed(3)}` : '';
  const group = !audio && separateAudio ? ',AUDIO="audio"' : '';
  return `#EXT-X-STREAM-INF:BANDWIDTH=${bandwidth},CODECS="${codecs.join(',')}"${picture}${group}\n`;
}

/**
 * Writes the multivariant playlist of a pod, or of one interstitial asset. The profiles must have the same container.
 */
export function renderPodMultivariant(
  profiles: readonly EncodingProfile[],
  uriFor: (profile: EncodingProfile) => string,
): string {
  const pictures = profiles.filter((profile) => profile.video);
  const separateAudio = pictures.some((profile) => !profile.audio)
    ? profiles.find((profile) => !profile.video)
    : undefined;
  let text = '#EXTM3U\n#EXT-X-INDEPENDENT-SEGMENTS\n';
  if (separateAudio) {
    const attributes = `NAME="Audio",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="${separateAudio.audio?.channels}"`;
    text += `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="audio",${attributes},URI=${quoted(uriFor(separateAudio))}\n`;
  }
  for (const profile of pictures.length > 0 ? pictures : profiles) {
    text += variantTag(profile, separateAudio) + uriLine(uriFor(profile));
  }
  return text;
}

/** Writes the VOD media playlist of a pod in one profile. For an interstitial asset, pass a pod of that one clip. */
export function renderPodPlaylist(pod: Pod, profile: EncodingProfile, locate: (media: MediaRef) => string): string {
  const fmp4 = profile.container === 'fmp4';
  const clips = pod.map((clip, clipIndex) => {
    const uri = (segment: MediaRef['segment']) => locate({ clip, clipIndex, profile: profile.name, segment });
    const segments = segmentsOf(clip, profile.name).map((ms, index) => extinf(ms) + uriLine(uri(index)));
    return (fmp4 ? `#EXT-X-MAP:URI=${quoted(uri('init'))}\n` : '') + segments.join('');
  });
  const header = `#EXT-X-VERSION:${fmp4 ? 6 : 3}\n#EXT-X-TARGETDURATION:${profile.segmentSeconds}\n`;
  return `#EXTM3U\n${header}#EXT-X-PLAYLIST-TYPE:VOD\n${clips.join(DISCONTINUITY)}#EXT-X-ENDLIST\n`;
}

interface ClipTiming {
  duration_ms: number;
  variants: Record<string, { segment_extension: string; segment_durations: { timescale: number; values: number[] } }>;
}

export interface PodTiming {
  status: 'final';
  ads: ClipTiming[];
  slate: ClipTiming;
}

/** Builds the body of `pod.json`. `slate` is the loop that the caller of that route repeats to fill the break. */
export function buildPodTiming(pod: Pod, slate: Clip, profiles: readonly EncodingProfile[]): PodTiming {
  const variant = (clip: Clip, profile: EncodingProfile) => {
    // Rounding the running total keeps the errors from adding up.
    let endMs = 0;
    const values = segmentsOf(clip, profile.name).map((ms) => {
      const startMs = endMs;
      endMs += ms;
      return Math.round(endMs) - Math.round(startMs);
    });
    return { segment_extension: segmentExtension(profile), segment_durations: { timescale: 1000, values } };
  };
  const timing = (clip: Clip): ClipTiming => ({
    duration_ms: Math.round(clip.durationMs),
    variants: Object.fromEntries(profiles.map((profile) => [profile.name, variant(clip, profile)])),
  });
  return { status: 'final', ads: pod.filter((clip) => clip.kind === 'ad').map(timing), slate: timing(slate) };
}
