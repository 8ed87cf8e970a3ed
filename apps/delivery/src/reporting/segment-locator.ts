import { Injectable } from '@nestjs/common';
import { BEACON_LIFE_MS, BeaconSigner } from '#domain/beacons';
import type { Channel } from '#domain/channels';
import { eventsInSegment, type MediaRef } from '#formats/hls';
import { Config } from '#platform/config';
import { MediaUrlBuilder } from '../media/media-url-builder';
import type { GivenHlsPod } from '../pods/given-hls-pod';
import { PLAYBACK_EVENTS } from './playback-events';

const eventLists = new WeakMap<number[], string[]>();

/** Returns, for each of a clip's segments, the names of the events that fall in it, with a dot after each. */
function eventsBySegment({ clip, profile }: MediaRef): string[] {
  const segmentsMs = clip.segmentsMs[profile] ?? [];
  let lists = eventLists.get(segmentsMs);
  if (!lists) {
    const timedEvents = PLAYBACK_EVENTS.map(([event, share]) => ({ event, atMs: share * clip.durationMs }));
    lists = segmentsMs.map((_, segment) =>
      eventsInSegment(timedEvents, segmentsMs, segment).reduce((list, { event }) => `${list}${event}.`, ''),
    );
    eventLists.set(segmentsMs, lists);
  }
  return lists;
}

/**
 * Builds the URLs of a viewer's ad segments. In server-side reporting, the URL of a segment in which events fall leads
 * to `SegmentBeaconsController`, which counts them and redirects to the media.
 */
@Injectable()
export class SegmentLocator {
  constructor(
    private readonly config: Config,
    private readonly signer: BeaconSigner,
    private readonly urls: MediaUrlBuilder,
  ) {}

  /** Signs the token for a slot's beacons. It is the same token as in the pod's VAST. */
  signBeaconToken({ sessionId, breakKey, record }: GivenHlsPod, slot: number): string {
    const expiresMs = (record.decision?.decidedMs ?? record.fixedMs) + BEACON_LIFE_MS;
    return this.signer.sign({ kind: 'slot', sessionId, breakKey, slot }, expiresMs);
  }

  locate(channel: Channel, pod: GivenHlsPod, media: MediaRef): string {
    const { ads, decision } = pod.record;
    const { clipIndex, segment } = media;
    const path = this.urls.segmentPath(channel, media);
    const ad = ads[clipIndex];
    if (!ad || segment === 'init' || decision?.reporting !== 'server') return this.urls.toUrl(path);

    const lists = eventsBySegment(media);
    const opens = clipIndex === 0 && segment === 0 ? 'breakStart.' : '';
    const closes = clipIndex === ads.length - 1 && segment === lists.length - 1 ? 'breakEnd.' : '';
    const events = opens + (lists[segment] ?? '') + closes;
    if (!events) return this.urls.toUrl(path);
    const token = (pod.beaconTokens[clipIndex] ??= this.signBeaconToken(pod, ad.slot));
    return `${this.config.publicUrl}/v1/segment/${token}/${events.slice(0, -1)}/${path}`;
  }
}
