import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { type BeaconEvent, BREAK_SLOT } from '#domain/beacons';
import { envelope } from '#domain/events';
import type { SessionRef } from '#domain/sessions';
import type { MediaEvent } from '#formats/hls';
import { ApiError } from '#platform/http';
import { type MediaVerification, MediaVerificationRepository } from './media-verification.repository';
import { StreamMetadataService } from './stream-metadata.service';

const EVENTS: Record<Exclude<MediaEvent['type'], 'progress'>, BeaconEvent[]> = {
  start: ['impression', 'start'],
  firstquartile: ['firstQuartile'],
  midpoint: ['midpoint'],
  thirdquartile: ['thirdQuartile'],
  complete: ['complete'],
};

/** Turns the media ids that a player found in its ads into beacons, once for each id. */
@Injectable()
export class MediaVerificationService {
  private readonly writes = new Batcher({ name: 'media verifications' }, (all: MediaVerification[]) =>
    this.repository.insert(all),
  );

  constructor(
    private readonly repository: MediaVerificationRepository,
    private readonly metadata: StreamMetadataService,
  ) {}

  /** Resolves once the beacons are stored. Throws a 404 for an unknown id, and a 409 for a repeat. */
  async verify(session: SessionRef, mediaId: string): Promise<void> {
    const found = await this.metadata.findMediaId(session, mediaId);
    if (!found || found.type === 'progress') {
      throw new ApiError('NOT_FOUND', "This is not the whole id of a start or a quartile in one of the stream's ads");
    }
    const { pod, index, slot, type } = found;
    const beacon = (event: BeaconEvent, at = slot) =>
      envelope('beacon.received', session.id, {
        subject: { kind: 'slot', sessionId: session.id, breakKey: pod.breakKey, slot: at },
        event,
      });
    const events = EVENTS[type].map((event) => beacon(event));
    if (type === 'start' && index === 0) events.unshift(beacon('breakStart', BREAK_SLOT));
    if (type === 'complete' && index === pod.record.ads.length - 1) events.push(beacon('breakEnd', BREAK_SLOT));
    const isFirst = await this.writes.add({ ...session, mediaId, events });
    if (!isFirst) throw new ApiError('ALREADY_EXISTS', 'This id has been verified already');
  }
}
