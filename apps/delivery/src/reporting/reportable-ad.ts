import { type Ad, type Creative, parseClockTime } from '#formats/vast';

/** Maps the VAST events that neither the tracking feed nor SVTA2053 has a name for to the event they are sent with. */
const SENT_WITH = new Map([
  ['loaded', 'impression'],
  ['creativeView', 'start'],
]);

/**
 * An ad with the URLs that a player is to call: our beacons, and in client-side reporting the advertiser's trackers.
 */
export class ReportableAd {
  readonly creative?: Creative;

  constructor(
    readonly ad: Ad,
    readonly creativeId: string,
    /** The duration that was measured from the media. */
    readonly durationMs: number,
  ) {
    this.creative = ad.creatives.find(({ linear }) => linear);
  }

  /**
   * Returns the URLs of every event but `progress`: VAST's tracking events, `impression`, `error` and `clickTracking`.
   */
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

  /** Returns the URLs of `progress` events, by their offset in milliseconds. */
  progressUrls(): Map<number, string[]> {
    const urls = new Map<number, string[]>();
    for (const { event, offset, url } of this.creative?.linear?.tracking ?? []) {
      const atMs = event === 'progress' ? this.parseOffsetMs(offset) : undefined;
      if (atMs !== undefined && atMs <= this.durationMs) urls.set(atMs, [...(urls.get(atMs) ?? []), url]);
    }
    return urls;
  }

  /** Parses a VAST offset, which is a clock time or a percentage of the ad's duration. */
  parseOffsetMs(offset?: string): number | undefined {
    return offset?.endsWith('%') ? Math.round((parseFloat(offset) * this.durationMs) / 100) : parseClockTime(offset);
  }
}
