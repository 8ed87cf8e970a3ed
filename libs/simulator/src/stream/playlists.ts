import { encodingProfileSchema } from '#formats/hls';
import type { PlannedBreak } from '../encoder/planned-break';

export const SEGMENT_MS = 2_000;
export const WINDOW_SEGMENTS = 15;

const rendition = (width: number, height: number, bitrate: number) => ({
  bandwidth: bitrate + 200_000,
  resolution: `${width}x${height}`,
  profile: encodingProfileSchema.parse({
    name: `${height}p`,
    video: { width, height, bitrate },
    audio: { bitrate: 64_000 },
    segmentSeconds: SEGMENT_MS / 1000,
  }),
});

export const RENDITIONS = [rendition(640, 360, 600_000), rendition(320, 180, 200_000)];

/** Segments are numbered from the Unix epoch, so the numbers rise across a restart. A segment is listed once it ends. */
const newestSequence = (nowMs: number): number => Math.floor(nowMs / SEGMENT_MS) - 1;

export function multivariantPlaylist(): string {
  const variants = RENDITIONS.flatMap(({ bandwidth, resolution, profile }) => [
    `#EXT-X-STREAM-INF:BANDWIDTH=${bandwidth},RESOLUTION=${resolution},FRAME-RATE=30.000,CODECS="avc1.4d401f,mp4a.40.2"`,
    `${profile.name}.m3u8`,
  ]);
  return ['#EXTM3U', '#EXT-X-VERSION:6', '#EXT-X-INDEPENDENT-SEGMENTS', ...variants, ''].join('\n');
}

function markersAt(timeMs: number, { startMs, durationMs, cueOut, cueIn }: PlannedBreak): string[] {
  const [elapsed, duration] = [(timeMs - startMs) / 1000, durationMs / 1000];
  if (elapsed < 0 || elapsed > duration) return [];
  if (elapsed === 0) return [`#EXT-OATCLS-SCTE35:${cueOut}`, `#EXT-X-CUE-OUT:${duration}`];
  if (elapsed === duration) return [`#EXT-OATCLS-SCTE35:${cueIn}`, '#EXT-X-CUE-IN'];
  return [`#EXT-X-CUE-OUT-CONT:ElapsedTime=${elapsed},Duration=${duration},SCTE35=${cueOut}`];
}

export function mediaPlaylist(renditionName: string, breaks: readonly PlannedBreak[], nowMs: number): string {
  const first = newestSequence(nowMs) - WINDOW_SEGMENTS + 1;
  const lines = [
    '#EXTM3U',
    '#EXT-X-VERSION:6',
    `#EXT-X-TARGETDURATION:${SEGMENT_MS / 1000}`,
    `#EXT-X-MEDIA-SEQUENCE:${first}`,
  ];
  for (let sequence = first; sequence < first + WINDOW_SEGMENTS; sequence++) {
    const timeMs = sequence * SEGMENT_MS;
    lines.push(
      ...breaks.flatMap((each) => markersAt(timeMs, each)),
      `#EXT-X-PROGRAM-DATE-TIME:${new Date(timeMs).toISOString()}`,
      `#EXTINF:${(SEGMENT_MS / 1000).toFixed(3)},`,
      `${renditionName}/${sequence}.ts`,
    );
  }
  return `${lines.join('\n')}\n`;
}
