import { z } from 'zod';

const pixels = z.number().int().min(16).max(4096).multipleOf(2);

const video = z.strictObject({
  width: pixels.describe('The width of the picture in pixels. It must be even.'),
  height: pixels.describe('The height of the picture in pixels. It must be even.'),
  bitrate: z.number().int().min(20_000).max(50_000_000).describe('The video bitrate in bits per second.'),
  frameRate: z
    .number()
    .min(1)
    .max(60)
    .default(30)
    .describe('The number of frames per second. 23.976, 29.97 and 59.94 stand for the exact NTSC rates.'),
});

const audio = z.strictObject({
  bitrate: z.number().int().min(16_000).max(512_000).default(128_000).describe('The audio bitrate in bits per second.'),
  sampleRate: z
    .literal([22_050, 24_000, 32_000, 44_100, 48_000])
    .default(48_000)
    .describe('The audio sample rate in hertz.'),
  channels: z
    .literal([1, 2, 6])
    .default(2)
    .describe('The number of audio channels: 1 for mono, 2 for stereo or 6 for 5.1.'),
  loudnessLufs: z
    .number()
    .min(-31)
    .max(-10)
    .default(-24)
    .describe('The loudness, in LUFS, to which each ad is adjusted.'),
});

/** How ads are encoded for one rendition: H.264, AAC-LC, or both muxed. */
export const encodingProfileSchema = z
  .strictObject({
    name: z
      .string()
      .regex(/^[a-z0-9][\w-]{0,63}$/i, 'must be 1 to 64 letters, digits, "-" or "_"')
      .describe('The name of the profile, which appears in the URLs of ad playlists and segments.'),
    container: z
      .enum(['ts', 'fmp4'])
      .default('ts')
      .describe('The segment format: `ts` for MPEG-TS or `fmp4` for fragmented MP4.'),
    video: video.optional().describe('The H.264 video track. Leave it out for an audio-only profile.'),
    audio: audio.optional().describe('The AAC-LC audio track. Leave it out for a video-only profile.'),
    segmentSeconds: z
      .number()
      .int()
      .min(1)
      .max(12)
      .default(2)
      .describe('The target length of a segment in seconds. An ad is cut into even segments of up to this length.'),
  })
  .refine((profile) => profile.video ?? profile.audio, 'a profile needs video, audio or both');

export type EncodingProfile = z.infer<typeof encodingProfileSchema>;
export type Container = EncodingProfile['container'];

const RUNGS = [
  { width: 640, height: 360, bitrate: 800_000 },
  { width: 1280, height: 720, bitrate: 2_800_000 },
  { width: 1920, height: 1080, bitrate: 5_000_000 },
];

/**
 * The default profiles: `ts-720p` (muxed), `ts-720p-video`, `ts-audio` and so on, and the same for `fmp4`. Only those
 * in use should be packaged.
 */
export const DEFAULT_PROFILES: readonly EncodingProfile[] = ['ts', 'fmp4']
  .flatMap((container) => [
    ...RUNGS.map((rung) => ({ name: `${container}-${rung.height}p`, container, video: rung, audio: {} })),
    ...RUNGS.map((rung) => ({ name: `${container}-${rung.height}p-video`, container, video: rung })),
    { name: `${container}-audio`, container, audio: {} },
  ])
  .map((profile) => encodingProfileSchema.parse(profile));

export const segmentExtension = (profile: EncodingProfile): 'ts' | 'mp4' => (profile.container === 'ts' ? 'ts' : 'mp4');

/**
 * The limits of H.264 Table A-1: the level times ten, macroblocks per frame and per second, and Main profile bits per
 * second.
 */
const AVC_LEVELS = [
  [31, 3600, 108_000, 14e6],
  [40, 8192, 245_760, 20e6],
  [42, 8704, 522_240, 50e6],
  [51, 36_864, 983_040, 240e6],
] as const;

/** Returns the lowest usual H.264 level that can hold this video, times ten. */
export function avcLevel({ width, height, frameRate, bitrate }: z.infer<typeof video>): number {
  const blocks = Math.ceil(width / 16) * Math.ceil(height / 16);
  const fit = AVC_LEVELS.find(
    ([, size, rate, bits]) => blocks <= size && blocks * frameRate <= rate && bitrate <= bits,
  );
  return fit?.[0] ?? 52;
}
