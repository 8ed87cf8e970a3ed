import { Body, Controller, Get, Header, Param, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { requireSessionRef } from '../viewers/session-ref';
import { type TrackingPage, trackingPageSchema } from './tracking-feed.schemas';
import { TrackingFeedService } from './tracking-feed.service';

const token = z.string().trim().max(200).nullish();
const pagingSchema = z.object({ NextToken: token, nextToken: token });
type Paging = z.output<typeof pagingSchema>;
type Path = Record<'network' | 'assetKey' | 'sessionId', string>;

const SPEC = {
  access: 'player',
  summary: "The ads and beacons of a viewer's stitched playlist, as in AWS Elemental MediaTailor",
  description: 'With a NextToken, only the breaks after those of the answer that gave it.',
  response: trackingPageSchema,
} as const;

@Controller('v1/tracking/:network/:assetKey/:sessionId')
export class TrackingFeedController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly feed: TrackingFeedService,
  ) {}

  @Get()
  @Header('cache-control', 'no-store')
  @Route({ ...SPEC, query: pagingSchema })
  get(@Param() path: Path, @Query() paging: Paging): Promise<TrackingPage> {
    return this.page(path, paging);
  }

  @Post()
  @Route({ ...SPEC, body: pagingSchema, example: {} })
  async page(@Param() path: Path, @Body() { NextToken, nextToken }: Paging): Promise<TrackingPage> {
    const channel = await this.channels.named(path);
    return this.feed.readPage(channel, requireSessionRef(path.sessionId, channel), NextToken ?? nextToken ?? undefined);
  }
}
