import { Controller, Get, Param, Query } from '@nestjs/common';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { adBreakIdParamSchema } from '../model/ad-break-resource';
import { breakDetailSchema, type BreakListQuery, breakListQuerySchema, breakListSchema } from './break-views.schemas';
import { BreakViewsService } from './break-views.service';

/** Serves a channel's breaks in Breakwater's own form, which the console uses. */
@Controller('v1/networks/:network/channels/:assetKey/breaks')
export class BreakViewsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly views: BreakViewsService,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: "List a channel's breaks, whatever made them, newest first",
    params: channelParamsSchema,
    query: breakListQuerySchema,
    response: breakListSchema,
  })
  async list(@Param() name: ChannelName, @Query() query: BreakListQuery) {
    return this.views.list(await this.channels.named(name), query);
  }

  @Get(':adBreakId')
  @Route({
    access: 'reader',
    summary: 'Read a break with its decoded cue and its timeline',
    params: channelParamsSchema.extend({ adBreakId: adBreakIdParamSchema }),
    response: breakDetailSchema,
  })
  async get(@Param() name: ChannelName, @Param('adBreakId') adBreakId: string) {
    return this.views.getDetail(await this.channels.named(name), adBreakId);
  }
}
