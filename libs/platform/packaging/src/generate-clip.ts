import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import type { Ffmpeg } from './ffmpeg';
import { MEDIA_LIMITS } from './inspect-media';

const pixels = z.number().int().min(32).max(1920).multipleOf(2);

const clipSchema = z.object({
  durationMs: z.number().int().min(MEDIA_LIMITS.minDurationMs).max(MEDIA_LIMITS.maxDurationMs),
  /** The colour fills the upper two thirds of the picture, where a test can read it. */
  colour: z.string().regex(/^#[0-9a-f]{6}$/i, 'must be like #ff8800'),
  /** The pitch of the clip's tone. Without it, the clip has no audio track. */
  toneHz: z.number().min(20).max(10_000).optional(),
  width: pixels.default(640),
  height: pixels.default(360),
  frameRate: z.number().int().min(1).max(60).default(30),
});

export type ClipSpec = z.input<typeof clipSchema>;

/**
 * Writes an MP4 of one colour, with a white block that crosses the foot of the picture once, so that a loop has no
 * jump. For HLS, give the file to `Packager.package` with `ownMedia`.
 */
export async function generateClip(ffmpeg: Ffmpeg, file: string, spec: ClipSpec): Promise<void> {
  const { durationMs, colour, toneHz, width, height, frameRate } = clipSchema.parse(spec);
  const timing = `rate=${frameRate}:duration=${durationMs / 1000}`;
  const side = 2 * Math.round(height / 12);
  const graph = [
    `color=0x${colour.slice(1)}:size=${width}x${height}:${timing}[ground]`,
    `color=white:size=${side}x${side}:${timing}[block]`,
    `[ground][block]overlay=x=(W+w)*t/${durationMs / 1000}-w:y=H*3/4,scale=out_color_matrix=bt709,format=yuv420p`,
    ...(toneHz ? [`sine=frequency=${toneHz}:sample_rate=48000:duration=${durationMs / 1000}`] : []),
  ];
  const output =
    '-c:v libx264 -preset ultrafast -color_primaries bt709 -color_trc bt709 -colorspace bt709 ' +
    '-c:a aac -b:a 64k -ac 2 -movflags +faststart -f mp4';
  const partial = resolve(`${file}.${randomUUID()}.part`);
  await mkdir(dirname(partial), { recursive: true });
  try {
    await ffmpeg.run(['-v', 'error', '-filter_complex', graph.join(';'), ...output.split(' '), `file:${partial}`]);
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
