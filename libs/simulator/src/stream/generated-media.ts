import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { EncodingProfile } from '#formats/hls';
import { PTS_MODULUS, ticksToSeconds } from '#formats/scte35';
import { Ffmpeg, type FfmpegBinary, generateClip, joinSegments, Packager } from '#platform/packaging';
import type { Creative } from '../demand/catalogue';
import { ptsAt } from '../encoder/planned-break';
import { RENDITIONS, SEGMENT_MS } from './playlists';

/** The colour of the programme, which no ad has. */
export const CONTENT_COLOUR = '#26a269';

/** The loop holds a whole number of AAC frames and of segments, so that the sound repeats with no gap. */
const LOOP_MS = 8_000;
/** The first timestamp that ffmpeg writes in a transport stream. */
const FIRST_PTS_MS = 1_400;
const CLOCK_PERIOD_MS = ticksToSeconds(PTS_MODULUS) * 1000;

/** Generates the video of the programme and the ads. Each file is made once, at low priority, and kept in a folder. */
export class GeneratedMedia {
  private readonly ffmpeg: Ffmpeg;
  private readonly packager: Packager;
  private readonly clips = new Map<string, Promise<string>>();

  constructor(
    binary: FfmpegBinary,
    private readonly folder: string,
  ) {
    this.ffmpeg = new Ffmpeg(binary, { concurrency: 1 });
    this.packager = new Packager(this.ffmpeg, join(folder, 'segments'));
  }

  /** Makes the programme and these ads now, rather than when they are first asked for. */
  async prepare(ads: readonly Creative[]): Promise<void> {
    for (const { profile } of RENDITIONS) await this.packageProgramme(profile);
    for (const creative of ads) await this.adFile(creative);
  }

  /** Returns one segment of the loop, with its timestamps moved to its place in the stream. */
  async segment(profile: EncodingProfile, sequence: number): Promise<Buffer> {
    const index = sequence % (LOOP_MS / SEGMENT_MS);
    const bytes = await readFile(this.packager.pathOf(await this.packageProgramme(profile), profile, index));
    const loopStartMs = ticksToSeconds(ptsAt((sequence - index) * SEGMENT_MS)) * 1000;
    return joinSegments('ts', [{ bytes, shiftMs: (loopStartMs - FIRST_PTS_MS + CLOCK_PERIOD_MS) % CLOCK_PERIOD_MS }]);
  }

  async ad(creative: Creative): Promise<Buffer> {
    return readFile(await this.adFile(creative));
  }

  stop(): void {
    this.ffmpeg.stop();
  }

  private adFile({ colour, durationMs }: Creative): Promise<string> {
    return this.clip(colour, durationMs, 440);
  }

  /** Packages the programme for one profile. Returns the id under which the packager stored it. */
  private async packageProgramme(profile: EncodingProfile): Promise<string> {
    const file = await this.clip(CONTENT_COLOUR, LOOP_MS, 220);
    await this.packager.package(file, file, profile, { ownMedia: true });
    return file;
  }

  private clip(colour: string, durationMs: number, toneHz: number): Promise<string> {
    const file = join(this.folder, `${colour.slice(1)}-${durationMs}ms-${toneHz}hz.mp4`);
    let made = this.clips.get(file);
    if (!made) {
      const work = existsSync(file) ? undefined : generateClip(this.ffmpeg, file, { colour, durationMs, toneHz });
      this.clips.set(file, (made = Promise.resolve(work).then(() => file)));
    }
    return made;
  }
}
