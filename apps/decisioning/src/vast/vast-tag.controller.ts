import { Controller, Get, Param, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { replyWith, Route } from '#platform/http';
import { OnDemandPodService } from './on-demand-pod.service';
import { TAG_PARAMETERS_DESCRIPTION, type VastQuery, vastQuerySchema } from './tag-query.schemas';
import { vastAnswer, XML_TYPE } from './xml-answer';

/** The route of a channel's plain VAST tag, for players that do not open a session. */
@Controller('v1/networks/:network/channels/:assetKey/vast')
export class VastTagController {
  constructor(private readonly pods: OnDemandPodService) {}

  @Get()
  @Route({
    access: 'player',
    summary: 'A plain VAST tag, which needs no session and is decided just in time',
    description: TAG_PARAMETERS_DESCRIPTION,
    params: channelParamsSchema,
    query: vastQuerySchema,
    opensSession: true,
    response: XML_TYPE,
  })
  serveTag(
    @Param() name: ChannelName,
    @Query() query: VastQuery,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return replyWith(reply, vastAnswer(this.pods.serveTag(name, query, request), query.version));
  }
}
