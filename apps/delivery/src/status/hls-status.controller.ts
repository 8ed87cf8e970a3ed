import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { parseSessionId } from '#domain/sessions';
import { Caller, maskForCaller, type Principal, Route, ViewerHandleCodec } from '#platform/http';
import { unknownSession } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import {
  type CreativeList,
  type CreativesQuery,
  creativesQuerySchema,
  creativesSchema,
  type HlsStatus,
  type PodList,
  podsSchema,
  statusSchema,
} from './hls-status.schemas';
import { HlsStatusService } from './hls-status.service';

/** The routes that tell an operator why an ad is not on screen. */
@Controller('v1/networks/:network/channels/:assetKey/hls')
export class HlsStatusController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly status: HlsStatusService,
    private readonly handles: ViewerHandleCodec,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'Whether the channel can be played as HLS, and the profile that each rendition gets',
    params: channelParamsSchema,
    response: statusSchema,
  })
  async getStatus(@Param() name: ChannelName, @Caller() caller: Principal): Promise<HlsStatus> {
    return maskForCaller(caller, await this.status.inspect(await this.channels.named(name)));
  }

  @Get('creatives')
  @Route({
    access: 'reader',
    summary: "The channel's creatives and how their packaging went, newest first",
    params: channelParamsSchema,
    query: creativesQuerySchema,
    response: creativesSchema,
  })
  async listCreatives(
    @Param() name: ChannelName,
    @Query() query: CreativesQuery,
    @Caller() caller: Principal,
  ): Promise<CreativeList> {
    return maskForCaller(caller, await this.status.listCreatives(await this.channels.named(name), query));
  }

  @Get('sessions/:sessionId/pods')
  @Route({
    access: 'reader',
    summary: 'The pod that a viewer was given in each break, and why any decided ad was left out',
    params: channelParamsSchema.extend({
      sessionId: z.string().describe('A session id, or a handle from the sample of viewers.'),
    }),
    response: podsSchema,
  })
  async listPods(@Param() path: ChannelName & { sessionId: string }, @Caller() caller: Principal): Promise<PodList> {
    const channel = await this.channels.named(path);
    const session = parseSessionId(this.handles.toSessionId(path.sessionId));
    if (session?.channelId !== channel.id) throw unknownSession();
    return this.handles.maskViewerResponse(path.sessionId, caller, await this.status.listPods(session));
  }
}
