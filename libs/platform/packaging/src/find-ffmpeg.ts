import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { basename, resolve } from 'node:path';
import { promisify } from 'node:util';
import { PackagingError } from './packaging-error';

export interface FfmpegBinary {
  path: string;
  version: string;
  /** Whether it is recent enough to be given files from outside. The one shipped through npm is not. */
  trusted: boolean;
}

/** The year of ffmpeg 4.4. Snapshot builds have no version number, but every build states its year. */
const OLDEST_TRUSTED_YEAR = 2021;

async function inspect(path: string): Promise<FfmpegBinary> {
  const { stdout } = await promisify(execFile)(path, ['-version'], { timeout: 20_000 });
  const [, version, year] = /^ffmpeg version (\S+).*Copyright \(c\) \d{4}-(\d{4})/.exec(stdout) ?? [];
  if (!version) throw new Error('it does not answer as ffmpeg does');
  return { path, version, trusted: Number(year) >= OLDEST_TRUSTED_YEAR };
}

/** Returns the ffmpeg of the optional npm dependency, if there is one for this platform. */
export async function findBundledFfmpeg(): Promise<FfmpegBinary | undefined> {
  try {
    const { path } = createRequire(__filename)('@ffmpeg-installer/ffmpeg') as { path: string };
    return { ...(await inspect(path)), trusted: false };
  } catch {
    return undefined;
  }
}

/**
 * Returns the ffmpeg that `setting` names, or else the one on PATH, or else the bundled one. Rejects if `setting` names
 * something that cannot be run as ffmpeg.
 */
export async function findFfmpeg(setting?: string): Promise<FfmpegBinary | undefined> {
  const path = setting?.trim();
  if (!path) return inspect('ffmpeg').catch(findBundledFfmpeg);
  // A relative path is made absolute, because ffmpeg is run from other folders.
  return inspect(basename(path) === path ? path : resolve(path)).catch((cause: Error) => {
    throw new PackagingError('FFMPEG_MISSING', `"${path}" cannot be run as ffmpeg: ${cause.message}`, { cause });
  });
}
