import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { placeAvails } from '#formats/hls';
import { ApiError } from '#platform/http';
import { Origins } from '../origin/origins';
import { Stitcher } from '../stitching/stitcher';
import { Joins } from '../viewers/joins';
import { ShownAds } from './shown-ads';
import { trackedAvail } from './tracked-avail';
import type { TrackedAvail, Tracking } from './tracking-schema';

const TOKEN_LIFE_MS = DAY_MS;

/** An avail is given whole, so a page ends at an avail: the one that begins at this media sequence number. */
const tokenAt = (sequence: number): string => Buffer.from(`${sequence} ${Date.now()}`).toString('base64url');

function sequenceOf(token: string): number {
  const [, sequence, issuedMs] = /^(-1|\d{1,16}) (\d{1,16})$/.exec(Buffer.from(token, 'base64url').toString()) ?? [];
  if (sequence !== undefined && Date.now() - Number(issuedMs) < TOKEN_LIFE_MS) return Number(sequence);
  const description = sequence === undefined ? 'is not one that this feed gave out' : 'has expired';
  throw ApiError.invalid([{ field: 'NextToken', description }]);
}

/** The ads in a viewer's stitched playlist, and when to report what. */
@Injectable()
export class TrackingFeed {
  constructor(
    private readonly joins: Joins,
    private readonly origins: Origins,
    private readonly stitcher: Stitcher,
    private readonly shown: ShownAds,
  ) {}

  async page(channel: Channel, session: SessionRef, token?: string): Promise<Tracking> {
    const after = token ? sequenceOf(token) : -1;
    const avails = (await this.hasStart(channel, session)) ? await this.availsAfter(channel, session, after) : [];
    const last = avails.at(-1);
    const nextToken = last ? tokenAt(Number(last.availId)) : token || tokenAt(after);
    return {
      avails,
      nonLinearAvails: [],
      nextToken,
      NextToken: nextToken,
      dashAvailabilityStartTime: null,
      hlsAnchorMediaSequenceNumber: null,
    };
  }

  /** Times count from the start of playback, which on a live stream is not known before the first playlist. */
  private async hasStart(channel: Channel, session: SessionRef): Promise<boolean> {
    const { epoch, originQuery } = await this.joins.of(session);
    return epoch > 0 || (await this.origins.of(channel, originQuery).recent()).lead.ended;
  }

  private async availsAfter(channel: Channel, session: SessionRef, after: number): Promise<TrackedAvail[]> {
    const { snapshot, joinMs, breaks, pods } = await this.stitcher.viewOf(channel, session);
    const placed = placeAvails(snapshot.window(snapshot.timeline.lead), breaks, joinMs);
    const avails: TrackedAvail[] = [];
    for (const avail of placed.filter(({ inWindow, sequence }) => inWindow && sequence > after)) {
      const pod = pods.get(avail.breakId);
      const ads = pod ? await this.shown.of(pod) : [];
      if (!pod || ads.length === 0) continue;
      avails.push(trackedAvail(avail, ads, { breakMs: pod.record.breakMs, ...this.shown.breakBeacons(pod) }));
    }
    return avails;
  }
}
