import { Injectable } from '@nestjs/common';
import { addBeacons, beaconUrl, BREAK_SLOT } from '#domain/beacons';
import { Config } from '#platform/config';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { ReportableAd } from './reportable-ad';
import { SegmentLocator } from './segment-locator';

/** Loads the ads of a given pod from its decision, and adds Breakwater's beacons to them. */
@Injectable()
export class ReportableAdLoader {
  constructor(
    private readonly config: Config,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly locator: SegmentLocator,
  ) {}

  /** Returns the pod's ads in order, or none if its decision has been erased. */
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
