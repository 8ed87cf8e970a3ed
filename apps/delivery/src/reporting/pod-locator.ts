import { Injectable } from '@nestjs/common';
import { BEACON_LIFE_MS, BeaconSigner } from '#domain/beacons';
import type { Channel } from '#domain/channels';
import { eventsInSegment, type MediaRef } from '#formats/hls';
import { Config } from '#platform/config';
import { MediaUrls } from '../media/media-urls';
import type { FixedPod } from '../pods/fixed-pod';
import { PLAYBACK_MARKS } from './playback-marks';

const eventLists = new WeakMap<number[], string[]>();

/** For each of a clip's segments, the events that fall in it, with a dot after each. */
function eventsBySegment({ clip, profile }: MediaRef): string[] {
  const segmentsMs = clip.segmentsMs[profile] ?? [];
  let lists = eventLists.get(segmentsMs);
  if (!lists) {
    const marks = PLAYBACK_MARKS.map(([event, share]) => ({ event, atMs: share * clip.durationMs }));
    lists = segmentsMs.map((_, segment) =>
      eventsInSegment(marks, segmentsMs, segment).reduce((list, { event }) => `${list}${event}.`, ''),
    );
    eventLists.set(segmentsMs, lists);
  }
  return lists;
}

/** The URLs of a viewer's ad segments. In server-side reporting, one that stands for events goes by way of us. */
@Injectable()
export class PodLocator {
  constructor(
    private readonly config: Config,
    private readonly signer: BeaconSigner,
    private readonly urls: MediaUrls,
  ) {}

  /** The same token as in the pod's VAST. */
  tokenOf({ sessionId, breakKey, record }: FixedPod, slot: number): string {
    const expiresMs = (record.decision?.decidedMs ?? record.fixedMs) + BEACON_LIFE_MS;
    return this.signer.sign({ kind: 'slot', sessionId, breakKey, slot }, expiresMs);
  }

  locate(channel: Channel, pod: FixedPod, media: MediaRef): string {
    const { ads, decision } = pod.record;
    const { clipIndex, segment } = media;
    const path = this.urls.pathOf(channel, media);
    const ad = ads[clipIndex];
    if (!ad || segment === 'init' || decision?.reporting !== 'server') return this.urls.urlOf(path);

    const lists = eventsBySegment(media);
    const opens = clipIndex === 0 && segment === 0 ? 'breakStart.' : '';
    const closes = clipIndex === ads.length - 1 && segment === lists.length - 1 ? 'breakEnd.' : '';
    const events = opens + (lists[segment] ?? '') + closes;
    if (!events) return this.urls.urlOf(path);
    const token = (pod.tokens[clipIndex] ??= this.tokenOf(pod, ad.slot));
    return `${this.config.publicUrl}/v1/segment/${token}/${events.slice(0, -1)}/${path}`;
  }
}
