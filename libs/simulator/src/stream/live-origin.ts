import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FfmpegBinary } from '#platform/packaging';
import { type Creative, CREATIVES } from '../demand/catalogue';
import { planBreak, type PlannedBreak } from '../encoder/planned-break';
import { listen, type Listener } from '../http/listen';
import { GeneratedMedia } from './generated-media';
import { mediaPlaylist, multivariantPlaylist, RENDITIONS, SEGMENT_MS, WINDOW_SEGMENTS } from './playlists';

const PLAYLIST_TYPE = 'application/vnd.apple.mpegurl';

interface Resource {
  type: string;
  bytes: Buffer;
}

const roundUpToSegment = (ms: number): number => Math.ceil(ms / SEGMENT_MS) * SEGMENT_MS;
const playlist = (text: string): Resource => ({ type: PLAYLIST_TYPE, bytes: Buffer.from(text) });

/**
 * Sends a resource, or a range of it. Without ranges, browsers will not seek in an MP4 and Safari will not play one.
 */
function send({ headers }: IncomingMessage, response: ServerResponse, { type, bytes }: Resource): void {
  const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '') ?? [];
  const [start, end] = [Number(from), Math.min(Number(to || Infinity), bytes.length - 1)];
  const partial = start <= end;
  const body = partial ? bytes.subarray(start, end + 1) : bytes;
  response.writeHead(partial ? 206 : 200, {
    'content-type': type,
    'content-length': body.length,
    'cache-control': type === PLAYLIST_TYPE ? 'no-cache' : 'max-age=60',
    'accept-ranges': 'bytes',
    ...(partial && { 'content-range': `bytes ${start}-${end}/${bytes.length}` }),
  });
  response.end(body);
}

/**
 * Simulates a live HLS origin on loopback. It loops a generated programme, and also serves the simulated ads' media.
 */
export class LiveOrigin {
  private breaks: PlannedBreak[] = [];
  private listener!: Listener;

  private constructor(private readonly media: GeneratedMedia) {}

  /** Starts the origin. Playlists are served at once, but a request for media waits until the file is in `folder`. */
  static async start(ffmpeg: FfmpegBinary, folder: string): Promise<LiveOrigin> {
    const origin = new LiveOrigin(new GeneratedMedia(ffmpeg, folder));
    origin.listener = await listen((request, response) => void origin.answer(request, response));
    return origin;
  }

  get hlsUrl(): string {
    return `${this.listener.url}/live/main.m3u8`;
  }

  /** Each of `CREATIVES` is at `{mediaUrl}/{id}.mp4`, and at any signed path below `mediaUrl` that has its id. */
  get mediaUrl(): string {
    return `${this.listener.url}/ads`;
  }

  /** Resolves once the programme and these ads have been made. */
  prepare(ads: readonly Creative[] = Object.values(CREATIVES)): Promise<void> {
    return this.media.prepare(ads);
  }

  /** Marks a break in the stream. Its start and its length are rounded up to whole segments. */
  schedule(startMs: number, durationMs: number): PlannedBreak {
    const planned = planBreak(roundUpToSegment(startMs), roundUpToSegment(durationMs));
    const oldestMs = Date.now() - (WINDOW_SEGMENTS + 1) * SEGMENT_MS;
    this.breaks = [...this.breaks.filter((each) => each.startMs + each.durationMs >= oldestMs), planned];
    return planned;
  }

  stop(): Promise<void> {
    this.media.stop();
    return this.listener.close();
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', '*');
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    try {
      const resource = await this.find(request.url?.split('?')[0] ?? '');
      if (resource) send(request, response, resource);
      else response.writeHead(404).end();
    } catch (error) {
      response.writeHead(503, { 'content-type': 'text/plain' }).end((error as Error).message);
    }
  }

  private async find(path: string): Promise<Resource | undefined> {
    if (path === '/live/main.m3u8') return playlist(multivariantPlaylist());
    const names = path.startsWith('/ads/') && path.endsWith('.mp4') ? path.slice(0, -'.mp4'.length).split('/') : [];
    const creative = Object.values(CREATIVES).find(({ id }) => names.includes(id));
    if (creative) return { type: 'video/mp4', bytes: await this.media.ad(creative) };
    const [, name, sequence] = /^\/live\/(\w+)(?:\.m3u8|\/(\d{1,10})\.ts)$/.exec(path) ?? [];
    const profile = RENDITIONS.find((each) => each.profile.name === name)?.profile;
    if (!profile) return undefined;
    if (sequence === undefined) return playlist(mediaPlaylist(profile.name, this.breaks, Date.now()));
    return { type: 'video/mp2t', bytes: await this.media.segment(profile, Number(sequence)) };
  }
}
