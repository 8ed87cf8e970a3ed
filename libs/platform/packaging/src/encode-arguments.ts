import {
  AAC_FRAME_SAMPLES,
  avcLevel,
  type EncodingProfile,
  frameRateFraction,
  planSegments,
  segmentExtension,
} from '#formats/hls';

export const PLAYLIST_FILE = 'index.m3u8';
export const INIT_FILE = 'init.mp4';

/** More gain than this would only raise the noise of a nearly silent ad. */
const MAX_GAIN_DB = 24;
/** Peaks are limited to this amplitude, which is -2 dBFS. */
const PEAK_LIMIT = 0.794;

export interface EncodeSource {
  /** ffmpeg's input arguments. Slate has none. */
  input: string[];
  durationMs: number;
  hasVideo: boolean;
  loudnessLufs?: number;
}

type Video = NonNullable<EncodingProfile['video']>;
type Audio = NonNullable<EncodingProfile['audio']>;

function videoFilter({ width, height, frameRate }: Video, source: EncodeSource, frames: number): string {
  const rate = frameRateFraction(frameRate).join('/');
  // The picture is fitted by its display aspect ratio, so that an anamorphic one keeps its shape.
  const fit = (side: string) => `'max(2,2*round(min(${side})/2))'`;
  const picture = source.hasVideo
    ? [
        '[0:V:0]yadif=deint=interlaced',
        `fps=${rate}:start_time=0`,
        `scale=${fit(`${width},${height}*dar`)}:${fit(`${height},${width}/dar`)}`,
        `pad=${width}:${height}:(ow-iw)/2:(oh-ih)/2`,
        // The last picture is held, in case the sound runs longer.
        'tpad=stop=-1:stop_mode=clone',
      ]
    : [`color=black:size=${width}x${height}:rate=${rate}`];
  return [...picture, `trim=end_frame=${frames}`, 'setsar=1', 'format=yuv420p[v]'].join(',');
}

function audioFilter({ sampleRate, channels, loudnessLufs }: Audio, source: EncodeSource, samples: number): string {
  const layout = { 1: 'mono', 2: 'stereo', 6: '5.1' }[channels];
  const sound =
    source.loudnessLufs === undefined
      ? [`anullsrc=sample_rate=${sampleRate}:channel_layout=${layout}`]
      : [
          `[0:a:0]aresample=${sampleRate}:async=1:first_pts=0`,
          `aformat=sample_fmts=fltp:sample_rates=${sampleRate}:channel_layouts=${layout}`,
          `volume=${Math.min(MAX_GAIN_DB, loudnessLufs - source.loudnessLufs).toFixed(1)}dB`,
          `alimiter=limit=${PEAK_LIMIT}:level=0`,
          'apad',
        ];
  // The AAC encoder puts a frame of its own in front, so the source's first frame is dropped. Otherwise the sound would
  // start before the picture and overlap whatever played last.
  return [...sound, 'asetpts=N/SR/TB', `atrim=start_sample=${AAC_FRAME_SAMPLES}:end_sample=${samples}[a]`].join(',');
}

/** Key frames fall only at cuts. Without B-frames every clip starts on the same timestamp, so clips join cleanly. */
const videoCodec = (video: Video, framesPerSegment: number): string =>
  `-map [v] -c:v libx264 -preset veryfast -profile:v main -level ${avcLevel(video) / 10} -bf 0 -sc_threshold 0 ` +
  `-g ${framesPerSegment} -b:v ${video.bitrate} -maxrate ${video.bitrate} -bufsize ${video.bitrate} ` +
  // `stitchable` keeps the parameter sets independent of the pictures, so one init section serves every clip.
  `-x264-params stitchable=1 -r ${frameRateFraction(video.frameRate).join('/')} ` +
  '-color_primaries bt709 -color_trc bt709 -colorspace bt709 -color_range tv';

/** Returns the ffmpeg arguments that write a source into the working folder, cut as `planSegments` says. */
export function encodeArguments(source: EncodeSource, profile: EncodingProfile): string[] {
  const { video, audio } = profile;
  const { frames, frameMs, framesPerSegment } = planSegments(profile, source.durationMs);
  const filters = [];
  const options = [];
  if (video) {
    filters.push(videoFilter(video, source, frames));
    options.push(videoCodec(video, framesPerSegment));
  }
  if (audio) {
    const audioFrames = Math.floor((frames * frameMs * audio.sampleRate) / 1000 / AAC_FRAME_SAMPLES + 1e-6);
    filters.push(audioFilter(audio, source, Math.max(2, audioFrames) * AAC_FRAME_SAMPLES));
    options.push(`-map [a] -c:a aac -b:a ${audio.bitrate}`);
  }
  // The muxer cuts at the first key frame at or after each multiple of this.
  const cutSeconds = (framesPerSegment * frameMs - 0.02) / 1000;
  options.push(
    '-threads 2 -map_metadata -1 -map_chapters -1 -max_muxing_queue_size 4096',
    `-f hls -hls_time ${cutSeconds.toFixed(6)} -hls_playlist_type vod`,
    profile.container === 'fmp4'
      ? `-hls_segment_type fmp4 -hls_fmp4_init_filename ${INIT_FILE}`
      : '-hls_segment_type mpegts',
    `-hls_segment_filename %d.${segmentExtension(profile)} ${PLAYLIST_FILE}`,
  );
  return ['-v', 'error', ...source.input, '-filter_complex', filters.join(';'), ...options.join(' ').split(' ')];
}
