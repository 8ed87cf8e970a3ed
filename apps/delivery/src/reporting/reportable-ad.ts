import { Injectable } from '@nestjs/common';
import { addBeacons, beaconUrl, BREAK_SLOT } from '#domain/beacons';
import { type Ad, type Creative, parseClockTime } from '#formats/vast';
import { Config } from '#platform/config';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { SegmentLocator } from './segment-locator';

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

@Injectable()
export class ReportableAdLoader {
  constructor(
    private readonly config: Config,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly locator: SegmentLocator,
  ) {}

  /** One for each ad of the pod; none once its decision has been erased. */
  async load(pod: GivenHlsPod): Promise<ReportableAd[]> {
    const { ads } = pod.record;
    const decision = ads.length > 0 ? await this.decisions.madeAt(pod, pod.record.decision?.decidedMs) : undefined;
    if (!decision) return [];
    return Promise.all(
      ads.map(async ({ slot, creativeId, durationMs }) => {
        const given = await this.templates.ad(decision, slot);
        const ad = addBeacons(
          given,
          this.config.publicUrl,
          this.locator.signBeaconToken(pod, slot),
          decision.reporting,
        );
        return new ReportableAd(ad, creativeId, durationMs);
      }),
    );
  }

  breakBeaconUrls(pod: GivenHlsPod): Record<'breakStart' | 'breakEnd', string> {
    const token = this.locator.signBeaconToken(pod, BREAK_SLOT);
    const { publicUrl } = this.config;
    return { breakStart: beaconUrl(publicUrl, token, 'breakStart'), breakEnd: beaconUrl(publicUrl, token, 'breakEnd') };
  }
}
