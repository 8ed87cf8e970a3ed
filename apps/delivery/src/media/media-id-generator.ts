import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { BreakKey } from '#domain/breaks';
import { buildMediaEvents, type Clip, type MediaEvent } from '#formats/hls';
import { Config } from '#platform/config';

/** Names a place in a break. Viewers with the same ad there get the same ids, so that a CDN can share its segments. */
export const buildIdScope = (breakKey: BreakKey, clipIndex: number): string => `${breakKey}/${clipIndex}`;

/** Generates the media ids that pod serving puts inside ad segments, and that players report back. */
@Injectable()
export class MediaIdGenerator {
  private readonly known = new LRUCache<string, MediaEvent[]>({ max: 5_000 });

  constructor(private readonly config: Config) {}

  /** Returns the ad's media ids, each with its event and its time in the ad. */
  eventsFor(idScope: string, { id, durationMs }: Pick<Clip, 'id' | 'durationMs'>): MediaEvent[] {
    const scope = `${idScope}/${id}/${durationMs}`;
    let events = this.known.get(scope);
    if (!events) this.known.set(scope, (events = buildMediaEvents(this.config.signingKey, scope, durationMs)));
    return events;
  }
}
