import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { describeIf } from './describe-if';

const installed = ['ffmpeg', 'ffprobe'].every((tool) => spawnSync(tool, ['-version']).status === 0);
if (!installed && process.env.REQUIRE_FFMPEG === '1') throw new Error('REQUIRE_FFMPEG=1, but ffmpeg is not on PATH');

export const describeWithFfmpeg = describeIf(installed, 'ffmpeg and ffprobe are not on PATH');

export const runFfmpeg = (args: string[]) =>
  promisify(execFile)('ffmpeg', ['-hide_banner', '-v', 'error', ...args], { encoding: 'buffer', maxBuffer: 1e8 });

/** Decodes sound and picture. Returns ffmpeg's errors, and each colour seen at one pixel with its number of frames. */
export async function decode(input: string, x = 32): Promise<{ errors: string; colours: [string, number][] }> {
  const picture = ['-vf', `format=rgb24,crop=1:1:${x}:8`, '-vsync', 'passthrough', '-f', 'rawvideo', '-'];
  // ffmpeg reports it as an error when it cannot keep one connection for segments on two hosts.
  const options = /^http.*\.m3u8/.test(input) ? ['-http_persistent', '0'] : [];
  const { stdout, stderr } = await runFfmpeg([...options, '-i', input, ...picture, '-vn', '-f', 'null', '-']);
  const colours: [string, number][] = [];
  for (let index = 0; index < stdout.length; index += 3) {
    const colour = ['red', 'green', 'blue'].find((_, channel) => (stdout[index + channel] ?? 0) > 150) ?? 'black';
    const last = colours.at(-1);
    if (last?.[0] === colour) last[1]++;
    else colours.push([colour, 1]);
  }
  return { errors: stderr.toString(), colours };
}
