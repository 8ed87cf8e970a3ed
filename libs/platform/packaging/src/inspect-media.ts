import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { Ffmpeg } from './ffmpeg';
import { PackagingError } from './packaging-error';

export const MEDIA_LIMITS = {
  bytes: 1024 ** 3,
  minDurationMs: 500,
  maxDurationMs: 600_000,
  pixels: 4096 * 2304,
} as const;

/**
 * Only containers that hold their own media are read. Playlists, concat scripts and image sequences name other files.
 */
const FORMATS = 'mov,matroska,mpegts,mpeg,flv,ogg,mp3,aac,wav';
/** ffmpeg's ebur128 filter reports this loudness for silence. */
const SILENCE_LUFS = -70;
/**
 * A whole file may read this much shorter than it claims: its last packet starts before the end, and containers round.
 */
const MAX_SHORTFALL_MS = 1500;

/** Ads are sold in whole seconds, but audio padding and NTSC rates make their files a few hundredths longer. */
const WHOLE_SECOND_TOLERANCE_MS = 70;

export interface MediaInfo {
  durationMs: number;
  hasVideo: boolean;
  /** The loudness is undefined when there is no audio, or only silence. */
  loudnessLufs?: number;
}

/** Returns input arguments under which ffmpeg reads this one local file, and nothing that the file may point to. */
export const confinedInput = (file: string): string[] => [
  ...['-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-max_pixels', String(MEDIA_LIMITS.pixels)],
  ...['-t', String(MEDIA_LIMITS.maxDurationMs / 1000 + 1), '-i', `file:${resolve(file)}`],
];

function parseClockMs(text: string | undefined): number | undefined {
  const parts = text?.split(':').map(Number);
  return parts && Math.round(parts.reduce((total, part) => total * 60 + part, 0) * 1000);
}

const unreadable = (why: string, cause?: unknown) => new PackagingError('MEDIA_UNREADABLE', why, { cause });

/** Has ffmpeg read the whole file without writing anything, and returns its log. */
async function runMeasuringPass(ffmpeg: Ffmpeg, file: string): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile()) throw unreadable(`${basename(file)} is not a file`);
  if (stats.size > MEDIA_LIMITS.bytes) {
    throw new PackagingError('MEDIA_UNSUITABLE', `the media is larger than ${MEDIA_LIMITS.bytes} bytes`);
  }
  const measure = ['-map', '0:V:0?', '-map', '0:a:0?', '-c:v', 'copy', '-af', 'ebur128=framelog=verbose'];
  return ffmpeg.run([...confinedInput(file), ...measure, '-f', 'null', '-']).catch((cause: unknown) => {
    if (!(cause instanceof PackagingError) || cause.code !== 'FFMPEG_FAILED') throw cause;
    const detail = cause.message.replaceAll(`file:${resolve(file)}`, basename(file));
    throw unreadable(`not a whole media file in MP4, WebM, MPEG-TS or another self-contained format; ${detail}`, cause);
  });
}

/** Reads a file once to find its length, tracks and loudness. It avoids ffprobe, which is not always installed. */
export async function inspectMedia(ffmpeg: Ffmpeg, file: string): Promise<MediaInfo> {
  const log = await runMeasuringPass(ffmpeg, file);
  const last = (pattern: RegExp) => [...log.matchAll(pattern)].at(-1)?.[1];
  // The patterns are anchored, because the file's own metadata is in the log too, indented further.
  const readMs = parseClockMs(last(/^(?:frame|size)=.* time=([\d:.]+)/gm)) ?? 0;
  const durationMs = parseClockMs(/^ {2}Duration: ([\d:.]+)/m.exec(log)?.[1]) ?? readMs;
  const { minDurationMs, maxDurationMs } = MEDIA_LIMITS;
  if (durationMs < minDurationMs || durationMs > maxDurationMs) {
    const why = `the media lasts ${durationMs} ms; it must last from ${minDurationMs} to ${maxDurationMs} ms`;
    throw new PackagingError('MEDIA_UNSUITABLE', why);
  }
  if (durationMs - readMs > MAX_SHORTFALL_MS) {
    throw unreadable(`the media is cut short: it claims ${durationMs} ms but holds ${readMs} ms`);
  }
  const loudness = Number(last(/^ {4}I: +(-?[\d.]+) LUFS/gm));
  const wholeMs = Math.round(durationMs / 1000) * 1000;
  return {
    durationMs: Math.abs(durationMs - wholeMs) <= WHOLE_SECOND_TOLERANCE_MS ? wholeMs : durationMs,
    hasVideo: /^ {2}Stream #0:\d+ -> #0:0 \(copy\)/m.test(log),
    loudnessLufs: loudness > SILENCE_LUFS ? loudness : undefined,
  };
}
