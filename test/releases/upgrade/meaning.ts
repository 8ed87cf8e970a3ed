import { parseMediaPlaylist } from '#formats/hls';
import { linearOf } from '#formats/vast';
import { adsIn } from '../../support/ads';
import type { Answered } from './answers';
import { PUBLIC_URL } from './installation';

/** Each ad in its order, with what it plays, and apart from them the URLs to be called, to which more may be added. */
function vastMeaning(vast: string): object {
  const ads = adsIn(vast);
  const urls = ads.flatMap((ad, index) =>
    [...ad.impressions, ...(linearOf(ad)?.tracking ?? [])].map(({ url }) => [`ad ${index + 1} calls ${url}`, true]),
  );
  return {
    ads: ads.map((ad) => ({
      title: ad.title,
      durationMs: linearOf(ad)?.durationMs,
      media: linearOf(ad)?.mediaFiles.map(({ url }) => url),
    })),
    urls: Object.fromEntries(urls) as object,
  };
}

const playlistMeaning = (text: string): object[] =>
  parseMediaPlaylist(text, PUBLIC_URL).segments.map(({ uri, sequence, discontinuity, durationMs }) => ({
    uri,
    sequence,
    discontinuity,
    durationMs,
  }));

/** The tracking data's token holds the time at which it was asked for. */
const withoutPageTokens = (json: unknown): unknown =>
  json && Object.fromEntries(Object.entries(json).filter(([name]) => name.toLowerCase() !== 'nexttoken'));

/** What a later release must keep of an answer, for `toMatchObject`. Its wording and its spelling may change. */
export function meaningOf({ title, status, json, text = '', sha256 }: Answered): object {
  if (status >= 400) return { title, status };
  if (text.includes('<VAST')) return { title, status, ...vastMeaning(text) };
  if (text.includes('#EXT-X-STREAM-INF')) return { title, status, variants: text.match(/^http.*/gm) };
  if (text.startsWith('#EXTM3U')) return { title, status, segments: playlistMeaning(text) };
  return { title, status, body: withoutPageTokens(json) ?? sha256 ?? text };
}
