import { Controller, Get, Param, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { channelParamsSchema } from '#channels';
import { replyWith, Route, type Utf8, utf8Of } from '#http';
import { ChannelReader } from '#readers';
import { assertSessionToken } from '#serving';
import { writeVmap } from '#vast';
import { vastAnswer, XML_TYPE, xmlAnswer } from '../serving/xml-answer';
import { SessionActivity } from '../sessions/session-activity';
import { SessionsService, unknownSession } from '../sessions/sessions.service';
import { OnDemandPods } from './on-demand-pods';
import { tagViewerOf, type VastQuery, vastQuerySchema, type VmapQuery, vmapQuerySchema } from './tag-query';
import { amplifyContentOf, Vmaps } from './vmaps';

type ChannelName = z.output<typeof channelParamsSchema>;

const CHANNEL = 'networks/:network/channels/:assetKey';
const OTHER_PARAMETERS =
  "Other parameters are the viewer's: device and privacy values by their names in a session, and the rest as params.";

const vmapAnswer = (vmap: Promise<string>) => xmlAnswer(vmap.then(utf8Of), () => writeVmap({ breaks: [] }));

@Controller('v1')
export class ScheduleController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
    private readonly activity: SessionActivity,
    private readonly pods: OnDemandPods,
    private readonly vmaps: Vmaps,
  ) {}

  @Get('sessions/:sessionId/vmap')
  @Route({
    access: 'player',
    summary: "A session's breaks as VMAP: the channel's schedule, and the live breaks that are known",
    query: vmapQuerySchema,
    response: XML_TYPE,
  })
  sessionVmap(@Param('sessionId') id: string, @Query() query: VmapQuery, @Res() reply: FastifyReply): Promise<void> {
    return replyWith(reply, vmapAnswer(this.vmapOfSession(id, query)));
  }

  @Get(`${CHANNEL}/vmap`)
  @Route({
    access: 'player',
    summary: 'A plain VMAP tag, which needs no session',
    description: OTHER_PARAMETERS,
    params: channelParamsSchema,
    query: vmapQuerySchema,
    response: XML_TYPE,
  })
  vmapTag(
    @Param() name: ChannelName,
    @Query() query: VmapQuery,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return replyWith(reply, vmapAnswer(this.vmapOfTag(name, query, request)));
  }

  @Get(`${CHANNEL}/vast`)
  @Route({
    access: 'player',
    summary: 'A plain VAST tag, which needs no session and is decided just in time',
    description: OTHER_PARAMETERS,
    params: channelParamsSchema,
    query: vastQuerySchema,
    response: XML_TYPE,
  })
  vastTag(
    @Param() name: ChannelName,
    @Query() query: VastQuery,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return replyWith(reply, vastAnswer(this.vastOfTag(name, query, request), query.version));
  }

  private async vmapOfSession(id: string, query: VmapQuery): Promise<string> {
    const session = await this.sessions.live(id);
    const channel = await this.channels.byId(session.channelId);
    if (!channel) throw unknownSession();
    this.activity.seen(channel, id);
    if (!query.forcetav) return this.vmaps.standard(channel, session, query);
    return this.vmaps.amplify(channel, session, amplifyContentOf(channel, query));
  }

  private async vmapOfTag(name: ChannelName, query: VmapQuery, request: FastifyRequest): Promise<string> {
    const channel = await this.channels.named(name);
    assertSessionToken(channel, request);
    const content = query.forcetav && amplifyContentOf(channel, query);
    const session = await this.sessions.open(channel, tagViewerOf(query, request), { prefetch: false });
    return content
      ? this.vmaps.amplify(channel, session, content)
      : this.vmaps.standard(channel, session, query, { isTag: true });
  }

  private async vastOfTag(name: ChannelName, query: VastQuery, request: FastifyRequest): Promise<Utf8> {
    const channel = await this.channels.named(name);
    assertSessionToken(channel, request);
    return this.pods.tag(channel, tagViewerOf(query, request), query.duration, query.version);
  }
}
