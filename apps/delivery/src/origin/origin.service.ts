import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { hash } from 'node:crypto';
import { HOUR_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import { overrideQuery } from '#formats/vast';
import { JobScheduler } from '#platform/jobs';
import { Outbound } from '#platform/outbound';
import { noOrigin } from '#shared/playback';
import { BreakReader } from '#shared/read-models';
import { OriginFeed } from './origin-feed';
import { OriginPoller } from './origin-poller';
import { OriginReader } from './origin-reader';
import { SharedTimeline } from './shared-timeline';
import { TimelineRepository } from './timeline.repository';

const MAX_FEEDS = 1_000;

/** Writes a viewer's parameters for the origin as a sorted query. Viewers with the same query share a feed. */
export const toOriginQuery = (params: Record<string, string> = {}): string =>
  new URLSearchParams(Object.entries(params).sort()).toString();

/** Keeps one `OriginFeed` for each channel, and one more for each query that viewers pass on to its origin. */
@Injectable()
export class OriginService {
  private readonly feeds = new LRUCache<string, OriginFeed>({ max: MAX_FEEDS });
  /** Viewers choose the parameters, so these feeds are kept apart and cannot evict those that whole audiences share. */
  private readonly feedsWithParams = new LRUCache<string, OriginFeed>({ max: MAX_FEEDS });

  constructor(
    private readonly outbound: Outbound,
    private readonly repository: TimelineRepository,
    private readonly breaks: BreakReader,
    jobs: JobScheduler,
  ) {
    jobs.every(HOUR_MS, 'idle streams', () => repository.deleteIdle());
  }

  /** Returns the feed for the channel's current settings. Throws a 400 if the channel has no origin. */
  feedFor(channel: Channel, originQuery = ''): OriginFeed {
    const key = `${channel.id}/${channel.revision}/${originQuery}`;
    const feeds = originQuery === '' ? this.feeds : this.feedsWithParams;
    let feed = feeds.get(key);
    if (!feed) feeds.set(key, (feed = this.createFeed(channel, originQuery)));
    return feed;
  }

  private createFeed(channel: Channel, originQuery: string): OriginFeed {
    const { origin, schedule = {} } = channel.settings;
    if (!origin.hlsUrl) throw noOrigin();
    const url = overrideQuery(origin.hlsUrl, Object.fromEntries(new URLSearchParams(originQuery)));
    const createTimeline = (...identity: unknown[]) =>
      new SharedTimeline(this.repository, `${channel.id}/${hash('sha256', JSON.stringify(identity), 'base64url')}`);
    // Rolls are placed once, so on-demand content needs a new timeline when they change.
    const timelines = { live: createTimeline(url), vod: createTimeline(url, schedule) };
    return new OriginFeed(new OriginPoller(channel, new OriginReader(this.outbound, url), timelines, this.breaks));
  }
}
