import { type Ad, type Creative, parseClockTime } from '#formats/vast';

/** VAST events that neither feed has a name for, with the one that they go out with. */
const SENT_WITH = new Map([
  ['loaded', 'impression'],
  ['creativeView', 'start'],
]);

/** An ad as a player is to report it: with our beacons, and in client-side reporting the advertiser's too. */
export class ReportableAd {
  readonly creative?: Creative;

  constructor(
    readonly ad: Ad,
    readonly creativeId: string,
    /** As measured. */
    readonly durationMs: number,
  ) {
    this.creative = ad.creatives.find(({ linear }) => linear);
  }

  /** All but `progress`. Besides VAST's tracking events there are `impression`, `error` and `clickTracking`. */
  urlsByEvent(): Map<string, string[]> {
    const { tracking = [], clickTracking = [] } = this.creative?.linear ?? {};
    const urls = new Map([
      ['impression', this.ad.impressions.map(({ url }) => url)],
      ['error', this.ad.errorUrls],
      ['clickTracking', clickTracking.map(({ url }) => url)],
    ]);
    for (const { event, url } of tracking.filter((each) => each.event !== 'progress')) {
      const name = SENT_WITH.get(event) ?? event;
      urls.set(name, [...(urls.get(name) ?? []), url]);
    }
    return urls;
  }

  /** The URLs of `progress` events, by their offset in milliseconds. */
  progressUrls(): Map<number, string[]> {
    const urls = new Map<number, string[]>();
    for (const { event, offset, url } of this.creative?.linear?.tracking ?? []) {
      const atMs = event === 'progress' ? this.parseOffsetMs(offset) : undefined;
      if (atMs !== undefined && atMs <= this.durationMs) urls.set(atMs, [...(urls.get(atMs) ?? []), url]);
    }
    return urls;
  }

  parseOffsetMs(offset?: string): number | undefined {
    return offset?.endsWith('%') ? Math.round((parseFloat(offset) * this.durationMs) / 100) : parseClockTime(offset);
  }
}
