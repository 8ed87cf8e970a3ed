import { Injectable } from '@nestjs/common';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import type { MediaEvent } from '#formats/hls';
import { BreakReader } from '#shared/read-models';
import { buildIdScope, MediaIdGenerator } from '../media/media-id-generator';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { PodsService } from '../pods/pods.service';
import type { ReportableAd } from '../reporting/reportable-ad';
import { ReportableAdLoader } from '../reporting/reportable-ad-loader';
import { PREROLL } from './pod-request-resolver';
import type { Metadata } from './pod-serving.schemas';

/** This is enough for a viewer who seeks back, and keeps the answer from growing all through a long event. */
const MAX_BREAKS = 10;

function describeAd({ ad, creative, creativeId, durationMs }: ReportableAd) {
  const [universal] = creative?.universalAdIds ?? [];
  return {
    duration: durationMs / 1000,
    title: ad.title,
    description: ad.description ?? '',
    ad_system: ad.adSystem,
    ad_id: ad.id ?? '',
    creative_id: creativeId,
    clickthrough_url: creative?.linear?.clickThrough?.url ?? '',
    universal_ad_id: universal && { id_value: universal.value, id_registry: universal.registry },
    verifications: ad.verifications.map(({ vendor, scripts, parameters, tracking }) => ({
      vendor,
      parameters,
      java_script_resources: scripts.map(({ url, apiFramework }) => ({ script_url: url, api_framework: apiFramework })),
      tracking_events: tracking.map(({ event, url }) => ({ event, uri: url })),
    })),
  };
}

/** Describes the pods that a pod-serving stream has been given, and the media ids in them. */
@Injectable()
export class StreamMetadataService {
  constructor(
    private readonly pods: PodsService,
    private readonly breaks: BreakReader,
    private readonly adLoader: ReportableAdLoader,
    private readonly ids: MediaIdGenerator,
  ) {}

  async describe(channel: Channel, session: SessionRef): Promise<Metadata> {
    const metadata: Metadata = { tags: {}, ads: {}, ad_breaks: {} };
    for (const pod of await this.latestPods(session)) {
      const breakId = parseLiveBreakKey(pod.breakKey);
      const name = breakId === undefined ? PREROLL : ((await this.breaks.byId(breakId))?.adBreakId ?? pod.breakKey);
      const reportable = await this.adLoader.load(pod);
      for (const [index, each] of reportable.entries()) {
        const ad = `${name}_ad${index + 1}`;
        metadata.ads[ad] = { ad_break_id: name, position: index + 1, ...describeAd(each) };
        for (const { key, type } of this.listMediaEvents(pod, index))
          metadata.tags[key] = { ad, ad_break_id: name, type };
      }
      const { slateMs, breakMs } = pod.record;
      if (pod.clips(channel).some(({ kind }) => kind === 'slate')) {
        metadata.ads[`${name}_slate`] = { ad_break_id: name, position: -1, duration: slateMs / 1000, slate: true };
      }
      const duration = reportable.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000;
      const type = breakId === undefined ? 'pre' : 'mid';
      metadata.ad_breaks[name] = { type, duration, expected_duration: breakMs / 1000, ads: reportable.length };
    }
    return metadata;
  }

  /** Returns the ad and the event that a whole media id stands for, if it is in one of the stream's latest pods. */
  async findMediaId(session: SessionRef, mediaId: string) {
    for (const pod of (await this.latestPods(session)).reverse()) {
      for (const [index, { slot }] of pod.record.ads.entries()) {
        const event = this.listMediaEvents(pod, index).find((each) => each.mediaId === mediaId);
        if (event) return { pod, index, slot, type: event.type };
      }
    }
    return undefined;
  }

  private async latestPods(session: SessionRef): Promise<GivenHlsPod[]> {
    return (await this.pods.list(session)).slice(-MAX_BREAKS);
  }

  private listMediaEvents({ breakKey, record }: GivenHlsPod, index: number): MediaEvent[] {
    const ad = record.ads[index];
    return ad ? this.ids.eventsFor(buildIdScope(breakKey, index), { id: ad.key, durationMs: ad.durationMs }) : [];
  }
}
