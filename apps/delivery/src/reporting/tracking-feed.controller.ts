import { Body, Controller, Get, Header, Param, Post, Query } from '@nestjs/common';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { type Paging, pagingSchema, type TrackingPage, trackingPageSchema } from './tracking-feed.schemas';
import { TrackingFeedService } from './tracking-feed.service';

type Path = Record<'network' | 'assetKey' | 'sessionId', string>;

const SPEC = {
  access: 'player',
  summary: "The ads and beacons of a viewer's stitched playlist, as in AWS Elemental MediaTailor",
  description: 'With a NextToken, the answer holds only the breaks after those in the answer that gave the token.',
  response: trackingPageSchema,
} as const;

/** The client-side tracking feed of AWS Elemental MediaTailor, which players read by GET or by POST. */
@Controller('v1/tracking/:network/:assetKey/:sessionId')
export class TrackingFeedController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly feed: TrackingFeedService,
  ) {}

  @Get()
  @Header('cache-control', 'no-store')
  @Route({ ...SPEC, query: pagingSchema })
  getPage(@Param() path: Path, @Query() paging: Paging): Promise<TrackingPage> {
    return this.readPage(path, paging);
  }

  @Post()
  @Route({ ...SPEC, body: pagingSchema, example: {} })
  async readPage(@Param() path: Path, @Body() { NextToken, nextToken }: Paging): Promise<TrackingPage> {
    const channel = await this.channels.named(path);
    return this.feed.readPage(
      channel,
      requireRecentSessionRef(path.sessionId, channel),
      NextToken ?? nextToken ?? undefined,
    );
  }
}
