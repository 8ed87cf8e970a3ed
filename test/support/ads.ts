import { type Ad, linearAd, linearOf, readVast, writeVast } from '#formats/vast';

export interface TestAd {
  id: string;
  seconds?: number;
  cpm?: number;
  /** Where the advertiser's own trackers go. */
  trackerUrl?: string;
  mediaType?: string;
  /** Any other fields of the ad. */
  more?: Partial<Ad>;
}

function toAd({
  id,
  seconds = 15,
  cpm,
  trackerUrl = 'https://tracker.example',
  mediaType = 'video/mp4',
  more,
}: TestAd): Ad {
  return linearAd({
    id,
    adSystem: 'Test',
    title: id,
    pricing: cpm === undefined ? undefined : { model: 'cpm', currency: 'USD', amount: String(cpm) },
    impressions: [{ url: `${trackerUrl}/impression?ad=${id}` }],
    errorUrls: [`${trackerUrl}/error?ad=${id}&code=[ERRORCODE]`],
    creative: { id },
    linear: {
      durationMs: seconds * 1000,
      mediaFiles: [{ url: `https://cdn.example/${id}.mp4`, type: mediaType, width: 1280, height: 720 }],
      tracking: [{ event: 'start', url: `${trackerUrl}/start?ad=${id}` }],
    },
    ...more,
  });
}

/** Writes the VAST that a simulated ad server or bidder answers with. */
export const vastOf = (...ads: TestAd[]): string => writeVast(ads.map(toAd), '4.2');

export const wrapperOf = (tagUrl: string, trackerUrl = 'https://tracker.example'): string =>
  `<VAST version="3.0"><Ad id="wrapper"><Wrapper><AdSystem>Test</AdSystem>
   <VASTAdTagURI><![CDATA[${tagUrl}]]></VASTAdTagURI>
   <Error><![CDATA[${trackerUrl}/wrapper-error?code=[ERRORCODE]]]></Error>
   <Impression><![CDATA[${trackerUrl}/wrapper-impression]]></Impression></Wrapper></Ad></VAST>`;

export const adsIn = (vast: string): Ad[] => readVast(vast).entries.map(({ ad }) => ad);

export const titlesIn = (vast: string): string[] => adsIn(vast).map(({ title }) => title);

/** Returns the URL of Breakwater's own beacon for an event of an ad. Throws if the ad has none. */
export function beaconOf(ad: Ad, event: string): string {
  const links = [...ad.impressions, ...(linearOf(ad)?.tracking ?? [])];
  const url = links.map((link) => link.url).find((each) => each.includes('/t/') && each.endsWith(`/${event}`));
  if (!url) throw new Error(`The ad ${ad.title} has no ${event} beacon of ours`);
  return url;
}
