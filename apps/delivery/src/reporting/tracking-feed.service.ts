import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { placeViewerBreaks } from '#formats/hls';
import { ApiError } from '#platform/http';
import { OriginService } from '../origin/origin.service';
import { ViewerTimelineService } from '../pods/viewer-timeline.service';
import { JoinPointService } from '../viewers/join-point.service';
import { ReportableAdLoader } from './reportable-ad-loader';
import { toTrackedAvail } from './tracked-avail';
import type { TrackedAvail, TrackingPage } from './tracking-feed.schemas';

const TOKEN_LIFE_MS = DAY_MS;

/** An avail is never split between pages, so a token holds the media sequence number at which the last one began. */
const buildPageToken = (sequence: number): string => Buffer.from(`${sequence} ${Date.now()}`).toString('base64url');

function parsePageToken(token: string): number {
  const [, sequence, issuedMs] = /^(-1|\d{1,16}) (\d{1,16})$/.exec(Buffer.from(token, 'base64url').toString()) ?? [];
  if (sequence !== undefined && Date.now() - Number(issuedMs) < TOKEN_LIFE_MS) return Number(sequence);
  const description = sequence === undefined ? 'is not one that this feed gave out' : 'has expired';
  throw ApiError.invalid([{ field: 'NextToken', description }]);
}

/** Lists the ads in a viewer's stitched playlist, with the time at which the player is to fire each beacon. */
@Injectable()
export class TrackingFeedService {
  constructor(
    private readonly joinPoints: JoinPointService,
    private readonly origins: OriginService,
    private readonly timelines: ViewerTimelineService,
    private readonly adLoader: ReportableAdLoader,
  ) {}

  async readPage(channel: Channel, session: SessionRef, token?: string): Promise<TrackingPage> {
    const after = token ? parsePageToken(token) : -1;
    const avails = (await this.hasStart(channel, session)) ? await this.availsAfter(channel, session, after) : [];
    const last = avails.at(-1);
    const nextToken = last ? buildPageToken(Number(last.availId)) : token || buildPageToken(after);
    return {
      avails,
      nonLinearAvails: [],
      nextToken,
      NextToken: nextToken,
      dashAvailabilityStartTime: null,
      hlsAnchorMediaSequenceNumber: null,
    };
  }

  /**
   * Returns whether the start of playback, from which times count, is known. On a live stream it is not known until the
   * viewer's first media playlist.
   */
  private async hasStart(channel: Channel, session: SessionRef): Promise<boolean> {
    const { epoch, originQuery } = await this.joinPoints.get(session);
    return epoch > 0 || (await this.origins.feedFor(channel, originQuery).recentSnapshot()).lead.ended;
  }

  private async availsAfter(channel: Channel, session: SessionRef, after: number): Promise<TrackedAvail[]> {
    const { snapshot, joinMs, breaks, pods } = await this.timelines.build(channel, session);
    const placed = placeViewerBreaks(snapshot.preparedWindow(snapshot.timeline.lead), breaks, joinMs);
    const avails: TrackedAvail[] = [];
    for (const placedBreak of placed.filter(({ inWindow, sequence }) => inWindow && sequence > after)) {
      const pod = pods.get(placedBreak.spanId);
      const ads = pod ? await this.adLoader.load(pod) : [];
      if (!pod || ads.length === 0) continue;
      avails.push(
        toTrackedAvail(placedBreak, ads, { breakMs: pod.record.breakMs, ...this.adLoader.breakBeaconUrls(pod) }),
      );
    }
    return avails;
  }
}
