import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ffmpeg, findFfmpeg, generateClip } from '#platform/packaging';
import { type TestAd, vastOf } from '../../support/ads';
import type { Partner } from '../../support/loopback';
import { PARTNER_URL } from './installation';

export const PICTURE = { width: 64, height: 36, frameRate: 10 };
export const AD_SECONDS = 2;

/** The advertisers' tracker calls and the bidder's billing notices, sorted. */
export const countedCalls = (partner: Partner, sinceMs = 0): string[] =>
  partner
    .calls('/track/')
    .filter(({ timeMs }) => timeMs >= sinceMs)
    .map(({ url }) => url)
    .sort();

export function serveDocuments(partner: Partner, documents: Record<string, string>): void {
  for (const [path, text] of Object.entries(documents)) partner.on(path, () => text);
}

/** Each answer has trackers of its own, as real ones do, so one viewer's pod cannot pass for another's. */
function vastFor(answer: number, ...ads: TestAd[]): string {
  const trackerUrl = `${PARTNER_URL}/track/${answer}`;
  const vast = vastOf(...ads.map((ad) => ({ seconds: AD_SECONDS, trackerUrl, ...ad })));
  return vast.replaceAll('https://cdn.example', `${PARTNER_URL}/media`);
}

/** An ad server, a bidder and their media. The ad `lost` has none, so it plays as VAST and not as HLS. */
export async function serveDemand(partner: Partner): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-clip-'));
  const clip = join(folder, 'clip.mp4');
  const look = { ...PICTURE, colour: '#ff0000', durationMs: AD_SECONDS * 1000, toneHz: 440 };
  const binary = await findFfmpeg();
  if (!binary) throw new Error('A recording needs ffmpeg');
  await generateClip(new Ffmpeg(binary), clip, look);
  const bytes = readFileSync(clip);
  rmSync(folder, { recursive: true });
  partner.on('/media/', () => bytes);
  partner.on('/media/lost', (_call, response) => response.writeHead(404).end());

  let answers = 0;
  partner.on('/vast/match', () => vastFor(++answers, { id: 'cars', cpm: 20 }, { id: 'soap', cpm: 6 }));
  partner.on('/vast/stream', () => vastFor(++answers, { id: 'cars', cpm: 20 }, { id: 'lost', cpm: 15 }));
  partner.on('/bid', ({ body }) => {
    const { id, imp } = JSON.parse(String(body)) as { id: string; imp: { id: string }[] };
    const adm = vastFor(++answers, { id: 'bank' });
    const [nurl, burl, lurl] = ['win', 'track/bill', 'loss'].map(
      (kind) => `${PARTNER_URL}/${kind}?answer=${answers}&price=\${AUCTION_PRICE}`,
    );
    const bid = { id: '1', impid: imp[0]?.id, price: 12.5, crid: 'bank', adomain: ['bank.example'], exp: 86_400 };
    return { id, cur: 'USD', seatbid: [{ seat: 'seat', bid: [{ ...bid, adm, nurl, burl, lurl }] }] };
  });
}

/** A live origin with one-second segments from `startMs`, and a break of 8 s from the fifth. */
export function originDocuments(startMs: number, segments: number): Record<string, string> {
  const tags: Record<number, string> = { 4: '#EXT-X-CUE-OUT:8\n', 12: '#EXT-X-CUE-IN\n' };
  const lines = Array.from({ length: segments }, (_, n) => `${tags[n] ?? ''}#EXTINF:1,\n${n}.ts\n`);
  const date = `#EXT-X-PROGRAM-DATE-TIME:${new Date(startMs).toISOString()}\n`;
  return {
    '/origin/main.m3u8': '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=200000,RESOLUTION=64x36\nlow.m3u8\n',
    '/origin/low.m3u8': `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n${date}${lines.join('')}`,
  };
}
