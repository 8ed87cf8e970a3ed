import { match, ok, strictEqual } from 'node:assert';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ffmpeg, findFfmpeg, generateClip } from '#platform/packaging';
import { Audience, Client, CREATIVES, type DemandKind, repeat, SimulatedDemand } from '#simulator';
import { type Breakwater, startBreakwater } from '../test/support/breakwater';
import { type Partner, startPartner } from '../test/support/loopback';
import { cueOf, TestChannel } from '../test/support/test-channel';
import { eventually } from '../test/support/wait';
import type { Benchmark, Figure } from './benchmark';
import { startBareServer } from './support/bare-server';
import { httpRequest, runLoad } from './support/load';
import { parseDemandKind } from './support/rehearsal';
import { withServers } from './support/servers';

const CONNECTIONS = 128;
const TURNS = 4;
const REPEATS = 3;
const SEGMENT_MS = 2_000;
const WINDOW_SEGMENTS = 30;
const AIRED_SEGMENTS = 10;
/** There are only two ads, since each has to be packaged. */
const ADS = [CREATIVES.fizz, CREATIVES.post].map((creative) => ({ ...creative, durationMs: 15_000 }));
const PROFILE = { name: 'small', video: { width: 64, height: 36, bitrate: 100_000, frameRate: 5 }, audio: {} };

/** Serves a playlist with a live window of one minute, which moves only when `edge` does. */
function serveOrigin(partner: Partner, state: { edge: number; zeroMs: number }): void {
  partner.on('/origin.m3u8', () => {
    const top = state.edge - WINDOW_SEGMENTS;
    const date = new Date(state.zeroMs + top * SEGMENT_MS).toISOString();
    const segments = Array.from({ length: WINDOW_SEGMENTS }, (_, n) => `#EXTINF:2.000,\nsegment-${top + n}.ts\n`);
    return `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:${top}\n#EXT-X-PROGRAM-DATE-TIME:${date}\n${segments.join('')}`;
  });
}

async function serveAds(partner: Partner, folder: string, kind: DemandKind): Promise<SimulatedDemand> {
  const binary = await findFfmpeg();
  ok(binary, 'this benchmark needs ffmpeg');
  const file = join(folder, 'ad.mp4');
  await generateClip(new Ffmpeg(binary), file, { ...PROFILE.video, durationMs: 15_000, colour: '#ff0000' });
  partner.on('/media/', () => readFileSync(file));
  const adServer = { id: 'server', creatives: ADS, capacity: 1e9, latencyMs: 0, failureRate: 0 };
  return SimulatedDemand.start({ kind, adServer, bidders: [], mediaUrl: `${partner.url}/media` });
}

/** Sets up an audience in the middle of a 30 s break, with pods decided and packaged. Returns the paths to request. */
async function prepareBreak(product: Breakwater, partner: Partner, demand: SimulatedDemand, viewers: number) {
  const origin = { edge: 100, zeroMs: Date.now() - 100 * SEGMENT_MS };
  serveOrigin(partner, origin);
  const channel = await TestChannel.create(product, {
    simulated: true,
    origin: { hlsUrl: `${partner.url}/origin.m3u8` },
    cues: { watchOrigin: false },
    delivery: { profiles: [PROFILE] },
    adServers: demand.sources({ capped: false }).adServers.map((source) => ({ ...source, timeout: '10s' })),
  });
  const client = new Client(product.url);
  const audience = new Audience(client, channel);
  await repeat(viewers, CONNECTIONS, () => audience.join()).finally(() => client.close());
  await channel.announce('break', 3_000 + viewers);
  await channel.untilDecided('break', viewers, 120_000);
  await eventually(async () => {
    const ready = await product.ok<{ creatives: unknown[] }>('GET', `${channel.path}/hls/creatives?state=ready`);
    strictEqual(ready.creatives.length, ADS.length);
  }, 120_000);

  origin.zeroMs = Date.now() - (origin.edge + AIRED_SEGMENTS) * SEGMENT_MS;
  await channel.cue(cueOf(30), { startTime: new Date(origin.zeroMs + origin.edge * SEGMENT_MS).toISOString() });
  await channel.untilState('break', 'COMPLETE');
  origin.edge += AIRED_SEGMENTS;
  const name = `${channel.network}/${channel.assetKey}`;
  const listUrl = await eventually(async () => {
    const { text } = await product.request('GET', `/v1/interstitials/${name}/variant-0.m3u8`);
    return new URL(/X-ASSET-LIST="([^?]+)/.exec(text)?.[1] ?? '');
  });
  // The last viewer's answer is checked for ads, and is what the baseline sends.
  const allowedMs = (id: string): number => demand.allowedMs(audience.numberOf(id), { roomMs: 30_000 });
  const [fullest] = audience.viewers.toSorted((a, b) => allowedMs(b) - allowedMs(a));
  const sessionIds = [...audience.viewers.filter((id) => id !== fullest), fullest];
  return {
    lists: sessionIds.map((id) => `${listUrl.pathname}?session=${id}`),
    playlists: sessionIds.map((id) => `/v1/manifest/${name}/${id}/variant-0.m3u8`),
  };
}

async function timeRequests(port: number, paths: string[], times = 1): Promise<number> {
  const once = paths.map((path) => httpRequest('GET', path));
  const requests = Array.from({ length: times }, () => once).flat();
  const { byStatus, seconds } = await runLoad({ port, connections: CONNECTIONS, requests });
  strictEqual(byStatus[200], requests.length);
  return seconds;
}

/** Measures Breakwater and the bare server in turns, so that other load on the machine affects both. */
async function compare(product: Breakwater, name: string, paths: string[], targets: { first?: number; later: number }) {
  const { port } = product.processOf('delivery');
  const firstSeconds = await timeRequests(port, paths);
  const { text: body, headers } = await product.request('GET', paths.at(-1) ?? '');
  match(body, /\/v1\/media\/[0-9a-f]{40}\/|"type":"slot"/, 'the answer holds no ad');
  const bare = await startBareServer({ status: 200, body, contentType: headers.get('content-type') ?? undefined });
  try {
    await Promise.all([bare.port, port].map((each) => timeRequests(each, paths, REPEATS)));
    let [ours, theirs] = [0, 0];
    for (let turn = 0; turn < TURNS; turn++) {
      theirs += await timeRequests(bare.port, paths, REPEATS);
      ours += await timeRequests(port, paths, REPEATS);
    }
    const count = paths.length * REPEATS * TURNS;
    return [
      { name: `${name}: bare node:http, same ${Buffer.byteLength(body)} bytes`, value: count / theirs, unit: '/s' },
      { name: `${name}: each viewer's first request`, value: paths.length / firstSeconds, unit: '/s' },
      {
        name: `${name}: first request / bare`,
        value: paths.length / firstSeconds / (count / theirs),
        atLeast: targets.first,
      },
      { name: `${name}: later requests`, value: count / ours, unit: '/s' },
      { name: `${name}: later requests / bare`, value: theirs / ours, atLeast: targets.later },
    ] satisfies Figure[];
  } finally {
    await bare.stop();
  }
}

async function measure(viewers: number, kind: DemandKind): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'playlists-'));
  const [product, partner] = await Promise.all([startBreakwater(), startPartner()]);
  let demand: SimulatedDemand | undefined;
  try {
    demand = await serveAds(partner, folder, kind);
    const { lists, playlists } = await prepareBreak(product, partner, demand, viewers);
    return [
      // A player asks for its list once, and reloads its playlist all through the break.
      ...(await compare(product, 'asset lists', lists, { first: 0.5, later: 0.5 })),
      ...(await compare(product, 'stitched playlists', playlists, { later: 0.25 })),
    ];
  } finally {
    await Promise.all([product.stop(), partner.close(), demand?.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }
}

export const benchmark: Benchmark = {
  title: "Asset lists and stitched playlists, against bare node:http. A viewer's first request writes to the database",
  run: ({ quick, flags }) =>
    withServers({ kafka: false }, () =>
      measure(Number(flags.viewers ?? (quick ? 1_000 : 5_000)), parseDemandKind(flags)),
    ),
};
