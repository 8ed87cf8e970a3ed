import { Controller, Get, Header, Param, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { writeVmap } from '#formats/vast';
import { replyWith, Route, toUtf8 } from '#platform/http';
import {
  type ScheduleQuery,
  scheduleQuerySchema,
  TAG_PARAMETERS_DESCRIPTION,
  type VmapQuery,
  vmapQuerySchema,
} from '../vast/tag-query.schemas';
import { XML_TYPE, xmlAnswer } from '../vast/xml-answer';
import { type JsonSchedule, jsonScheduleSchema } from './json-schedule';
import { VmapService } from './vmap.service';

const CHANNEL = 'networks/:network/channels/:assetKey';

const vmapAnswer = (vmap: Promise<string>) => xmlAnswer(vmap.then(toUtf8), () => writeVmap({ breaks: [] }));

/** The routes that list a viewer's breaks as VMAP or JSON, for a session or for a plain tag. */
@Controller('v1')
export class VmapController {
  constructor(private readonly vmaps: VmapService) {}

  @Get('sessions/:sessionId/vmap')
  @Route({
    access: 'player',
    summary: "A session's breaks as VMAP: the channel's schedule, and the live breaks that are known",
    query: vmapQuerySchema,
    response: XML_TYPE,
  })
  sessionVmap(
    @Param('sessionId') id: string,
    @Query() query: VmapQuery,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return replyWith(reply, vmapAnswer(this.vmaps.vmapForSession(id, query, request)));
  }

  @Get(`${CHANNEL}/vmap`)
  @Route({
    access: 'player',
    summary: 'A plain VMAP tag, which needs no session',
    description: TAG_PARAMETERS_DESCRIPTION,
    params: channelParamsSchema,
    query: vmapQuerySchema,
    opensSession: true,
    response: XML_TYPE,
  })
  tagVmap(
    @Param() name: ChannelName,
    @Query() query: VmapQuery,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return replyWith(reply, vmapAnswer(this.vmaps.vmapForTag(name, query, request)));
  }

  @Get('sessions/:sessionId/schedule')
  @Header('cache-control', 'no-store')
  @Route({
    access: 'player',
    summary: "A session's breaks as JSON",
    query: scheduleQuerySchema,
    response: jsonScheduleSchema,
  })
  sessionSchedule(
    @Param('sessionId') id: string,
    @Query() query: ScheduleQuery,
    @Req() request: FastifyRequest,
  ): Promise<JsonSchedule> {
    return this.vmaps.jsonForSession(id, query, request);
  }

  @Get(`${CHANNEL}/schedule`)
  @Header('cache-control', 'no-store')
  @Route({
    access: 'player',
    summary: 'The breaks of a plain VMAP tag, as JSON',
    description: TAG_PARAMETERS_DESCRIPTION,
    params: channelParamsSchema,
    query: scheduleQuerySchema,
    opensSession: true,
    response: jsonScheduleSchema,
  })
  tagSchedule(
    @Param() name: ChannelName,
    @Query() query: ScheduleQuery,
    @Req() request: FastifyRequest,
  ): Promise<JsonSchedule> {
    return this.vmaps.jsonForTag(name, query, request);
  }
}
