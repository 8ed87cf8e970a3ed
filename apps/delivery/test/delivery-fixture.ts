import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseMediaPlaylist } from '#formats/hls';
import { linearAd, writeVast } from '#formats/vast';
import { Ffmpeg, findFfmpeg, generateClip } from '#platform/packaging';
import { startBreakwater } from '../../../test/support/breakwater';
import { runFfmpeg } from '../../../test/support/ffmpeg';
import { startPartner } from '../../../test/support/loopback';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

const size = { width: 64, height: 36, frameRate: 25 };
export const VIDEO = { ...size, bitrate: 100_000 };
export const AUDIO = { bitrate: 32_000 };
export const PROFILE = { name: 'tiny', video: VIDEO, audio: AUDIO, segmentSeconds: 1 };
export const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];
/** The counts of a report in which each playback event has happened `count` times. */
export const eventCounts = (count) => Object.fromEntries(['impression', ...QUARTILES].map((event) => [event, count]));

/** Runs Breakwater with an origin, an ad server, ad media and trackers around it. The red and blue ads last 2 s. */
export class DeliveryFixture {
  breakwater;
  partner;
  folder = mkdtempSync(join(tmpdir(), 'delivery-'));
  broadcastCount = 0;

  /** `options` may be a function of the partner. */
  async start(options = {}) {
    this.partner = await startPartner();
    const ffmpeg = new Ffmpeg(await findFfmpeg());
    const clip = (name, colour) =>
      generateClip(ffmpeg, join(this.folder, name), { ...size, colour, durationMs: 2_000, toneHz: 440 });
    const programme = '-f lavfi -i color=0x00ff00:size=64x36:rate=25 -f lavfi -i sine=sample_rate=48000 -t 12 -ac 2';
    const output = '-c:v libx264 -bf 0 -g 25 -c:a aac -f hls -hls_time 1 -hls_list_size 0';
    [this.breakwater] = await Promise.all([
      startBreakwater(typeof options === 'function' ? options(this.partner) : options),
      clip('red.mp4', '#ff0000'),
      clip('blue.mp4', '#0000ff'),
      runFfmpeg([...`${programme} ${output}`.split(' '), join(this.folder, 'c.m3u8')]),
    ]);
    this.partner.on('/files/', ({ path }) => readFileSync(join(this.folder, path.slice('/files/'.length))));
    this.partner.on('/files/missing', (_, response) => response.writeHead(404).end());
    this.partner.on('/files/junk', () => 'this is no video');
  }

  async stop() {
    await Promise.all([this.breakwater.stop(), this.partner.close()]);
    rmSync(this.folder, { recursive: true, force: true });
  }

  get(url, options = {}) {
    return this.breakwater.request('GET', url, { key: null, ...options });
  }

  /** Creates a channel with its own origin and ad server. `ads` may be a function of the ad server's call. */
  async createBroadcast({
    ads = [{ id: 'red', cpm: 20 }, { id: 'blue' }],
    settings = {},
    origin = {},
    warm = true,
  } = {}) {
    const broadcast = new Broadcast(this, `/broadcast-${++this.broadcastCount}`, origin);
    this.partner.on(`${broadcast.base}/vast`, async (call) =>
      broadcast.vast(typeof ads === 'function' ? await ads(call) : ads),
    );
    broadcast.settings = {
      origin: origin ? { hlsUrl: `${broadcast.url}/live/main.m3u8` } : {},
      adServers: [{ id: 'server', url: `${broadcast.url}/vast?team=[player_params.team]`, cpm: 10, timeout: '10s' }],
      justInTimeDeadline: '10s',
      ...settings,
      delivery: { profiles: [PROFILE], ...settings.delivery },
    };
    broadcast.channel = await TestChannel.create(this.breakwater, broadcast.settings);
    if (warm) await broadcast.warm();
    return broadcast;
  }
}

/** A channel whose live origin has one-second segments unless it says otherwise, and moves only when told to. */
class Broadcast {
  channel;
  settings;
  /** The window runs from segment `top` to just before `edge`. `tags` holds the tag that precedes each segment. */
  top = 0;
  edge = 3;
  tags = {};
  ended = false;
  segmentMs = 1000;
  targetSeconds = 1;

  constructor(fixture, base, origin) {
    Object.assign(this, { fixture, base, url: fixture.partner.url + base, window: 100, lagMs: 0, dated: true }, origin);
    this.zeroMs = Date.now() - this.edge * this.segmentMs - this.lagMs;
    const listing = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=200000,RESOLUTION=64x36\n../hi/index.m3u8?token=a%2Bb\n';
    fixture.partner.on(`${base}/live/main.m3u8`, () => this.listing ?? listing);
    fixture.partner.on(`${base}/hi/`, ({ path, query }, response) => {
      if (this.down || query.get('token') !== 'a+b') return response.writeHead(503).end();
      return this.render(path.split('/').at(-1).replace('.m3u8', ''));
    });
  }

  render(name) {
    const top = Math.max(this.top, this.edge - this.window);
    const left = Object.entries(this.tags).filter(([at, tag]) => at < top && tag === '#EXT-X-DISCONTINUITY').length;
    const lines = ['#EXTM3U', `#EXT-X-TARGETDURATION:${this.targetSeconds}`, `#EXT-X-MEDIA-SEQUENCE:${top}`];
    lines.push(`#EXT-X-DISCONTINUITY-SEQUENCE:${3 + left}`, ...(this.header?.(name) ?? []));
    if (this.dated) lines.push(`#EXT-X-PROGRAM-DATE-TIME:${this.dateOf(top)}`);
    for (let n = top; n < this.edge; n++) {
      const uri = `../../files/c${n}.${this.extension?.(name) ?? 'ts'}`;
      lines.push(this.tags[n] ?? '', `#EXTINF:${this.segmentMs / 1000},`, uri);
    }
    return [...lines, this.ended ? '#EXT-X-ENDLIST' : ''].join('\n');
  }

  dateOf(segment) {
    return new Date(this.zeroMs + segment * this.segmentMs).toISOString();
  }

  vast(ads) {
    const toAd = ({ id, cpm = 10, seconds = 2, file = `${id}.mp4`, type = 'video/mp4', linear, more }) =>
      linearAd({
        ...{ id, adSystem: 'Test', title: id, creative: { id } },
        pricing: { model: 'cpm', currency: 'USD', amount: String(cpm) },
        impressions: [{ url: `${this.url}/track/${id}/impression` }],
        linear: {
          durationMs: seconds * 1000,
          mediaFiles: [{ url: `${this.fixture.partner.url}/files/${file}`, type, width: 64, height: 36 }],
          tracking: QUARTILES.map((event) => ({ event, url: `${this.url}/track/${id}/${event}` })),
          ...linear,
        },
        ...more,
      });
    this.files = ads.filter(({ type }) => !type).length;
    return writeVast(ads.map(toAd), '4.2');
  }

  calls(prefix) {
    return this.fixture.partner.calls(this.base + prefix);
  }

  /** Returns the calls that the advertisers' trackers have received, sorted. */
  tracked() {
    return this.calls('/track/')
      .map(({ path }) => path.split('/track/')[1])
      .sort();
  }

  api(path) {
    return this.fixture.breakwater.ok('GET', this.channel.path + path);
  }

  open(body = {}) {
    return this.fixture.breakwater.ok('POST', `${this.channel.path}/sessions`, body);
  }

  /** Has the ads packaged, by an early decision for a break that never airs. */
  async warm(sessionId?) {
    await this.channel.announce('warm-up', 3_600_000);
    await this.channel.vast(sessionId ?? (await this.open()).sessionId, 'warm-up');
    await this.fixture.breakwater.ok('DELETE', `${this.channel.adBreaks}/warm-up`);
    return this.packaged();
  }

  /** Waits until every ad has been packaged or has failed, and returns the creatives. */
  packaged() {
    return eventually(async () => {
      const { creatives } = await this.api('/hls/creatives');
      expect(creatives.map(({ state }) => state)).not.toContain('packaging');
      expect(creatives).toHaveLength(this.files);
      return creatives;
    }, 90_000);
  }

  /** Marks a break in the playlist, as a packager would. */
  mark(at, seconds, returnAt = at + seconds) {
    Object.assign(this.tags, { [at]: `#EXT-X-CUE-OUT:${seconds}`, [returnAt]: '#EXT-X-CUE-IN' });
  }

  /** Moves the live edge. A marker's break is waited for, so that no test depends on how soon its cue arrives. */
  async advance(edge) {
    this.edge = edge;
    const marked = Object.entries(this.tags).filter(([at, tag]) => at < edge && tag.includes('CUE-OUT')).length;
    if (marked === (this.marked ?? 0)) return;
    this.marked = marked;
    await eventually(async () => expect(await this.started()).toHaveLength(marked));
  }

  /** Returns the ids of the breaks that have started. */
  async started() {
    return (await this.api('/breaks?state=COMPLETE')).breaks.map(({ adBreakId }) => adBreakId);
  }

  /** Waits until the report of the first break listed has these counts of events. */
  async counted(events) {
    const [adBreakId] = await this.started();
    await eventually(async () => expect((await this.channel.report(adBreakId)).events).toMatchObject(events));
  }

  /** Returns the URLs in a multivariant playlist. As a player does, it asks again if the origin was too slow. */
  renditions(url) {
    return eventually(async () => {
      const { status, text } = await this.fixture.get(url);
      if (status !== 200) throw new Error(`${url} answered ${status}: ${text}`);
      return text.match(/http:[^"\n]+/g);
    });
  }

  /** Reads a media playlist until `isCurrent` holds. `rows` are like `4/3:c4`: sequence, discontinuity and content. */
  read(url, isCurrent = () => true) {
    return eventually(async () => {
      const { status, text, headers } = await this.fixture.get(url);
      if (status !== 200) throw new Error(`${url} answered ${status}: ${text}`);
      const playlist = parseMediaPlaylist(text, url);
      const names = playlist.segments.map(({ uri }) => nameSegment(uri));
      const rows = playlist.segments.map((it, index) => `${it.sequence}/${it.discontinuity}:${names[index]}`);
      if (!isCurrent({ ...playlist, names, text })) throw new Error(`Not current yet: ${rows.join(' ')}\n${text}`);
      return { ...playlist, text, headers, names, rows };
    });
  }

  /** Reads the playlist until it reaches the origin's live edge. */
  async atEdge(url) {
    const edgeMs = this.zeroMs + this.edge * this.segmentMs;
    return this.read(url, ({ segments, names, ended }) => {
      const last = segments.at(-1);
      if (ended !== this.ended) return false;
      return names.at(-1) === `c${this.edge - 1}` || last.dateMs + last.durationMs > edgeMs - 500;
    });
  }
}

function nameSegment(uri) {
  if (uri.includes('/assembled/')) return 'slate';
  if (uri.endsWith('empty.vtt')) return 'blank';
  return /\/files\/(\w+)/.exec(uri)?.[1] ?? `ad${/(\d+)\.\w+$/.exec(uri)[1]}`;
}
