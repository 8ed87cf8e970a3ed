import { Controller, Get, Header, Param, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { type Channel, channelParamsSchema } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { writeVmap } from '#formats/vast';
import { replyWith, Route, toUtf8, type Utf8 } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { SessionActivityRecorder } from '../sessions/session-activity-recorder';
import { SessionsService, unknownSession } from '../sessions/sessions.service';
import { OnDemandPodService } from '../vast/on-demand-pod.service';
import {
  parseTagViewer,
  type ScheduleQuery,
  scheduleQuerySchema,
  type VastQuery,
  vastQuerySchema,
  type VmapQuery,
  vmapQuerySchema,
} from '../vast/tag-query.schemas';
import { vastAnswer, XML_TYPE, xmlAnswer } from '../vast/xml-answer';
import { type JsonSchedule, jsonScheduleSchema, toJsonSchedule } from './json-schedule';
import { statedContentMs } from './listed-breaks';
import { type BreakListing, toAmplifyContent, toVmap, VmapService } from './vmap.service';

type ChannelName = z.output<typeof channelParamsSchema>;

const CHANNEL = 'networks/:network/channels/:assetKey';
const OTHER_PARAMETERS =
  "Other parameters are the viewer's: device and privacy values by their names in a session, and the rest as params.";

const vmapAnswer = (vmap: Promise<string>) => xmlAnswer(vmap.then(toUtf8), () => writeVmap({ breaks: [] }));

@Controller('v1')
export class VmapController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
    private readonly activity: SessionActivityRecorder,
    private readonly pods: OnDemandPodService,
    private readonly vmaps: VmapService,
  ) {}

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
    return replyWith(reply, vmapAnswer(this.vmapOfSession(id, query, request)));
  }

  @Get(`${CHANNEL}/vmap`)
  @Route({
    access: 'player',
    summary: 'A plain VMAP tag, which needs no session',
    description: OTHER_PARAMETERS,
    params: channelParamsSchema,
    query: vmapQuerySchema,
    opensSession: true,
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
    opensSession: true,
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

  @Get('sessions/:sessionId/schedule')
  @Header('cache-control', 'no-store')
  @Route({
    access: 'player',
    summary: "A session's breaks as JSON",
    query: scheduleQuerySchema,
    response: jsonScheduleSchema,
  })
  async sessionSchedule(
    @Param('sessionId') id: string,
    @Query() query: ScheduleQuery,
    @Req() request: FastifyRequest,
  ): Promise<JsonSchedule> {
    const { channel, session } = await this.viewerOf(id);
    const { listed } = await this.listFor(channel, session, query, request);
    return toJsonSchedule(channel, listed);
  }

  @Get(`${CHANNEL}/schedule`)
  @Header('cache-control', 'no-store')
  @Route({
    access: 'player',
    summary: 'The breaks of a plain VMAP tag, as JSON',
    description: OTHER_PARAMETERS,
    params: channelParamsSchema,
    query: scheduleQuerySchema,
    opensSession: true,
    response: jsonScheduleSchema,
  })
  async scheduleTag(
    @Param() name: ChannelName,
    @Query() query: ScheduleQuery,
    @Req() request: FastifyRequest,
  ): Promise<JsonSchedule> {
    const channel = await this.channels.named(name);
    const session = await this.openFor(channel, query, request);
    const { listed } = await this.listFor(channel, session, query, request, { isTag: true });
    return toJsonSchedule(channel, listed);
  }

  private async vmapOfSession(id: string, query: VmapQuery, request: FastifyRequest): Promise<string> {
    const { channel, session } = await this.viewerOf(id);
    if (query.forcetav) return this.vmaps.amplify(channel, session, toAmplifyContent(channel, query));
    return toVmap(await this.listFor(channel, session, query, request));
  }

  private async vmapOfTag(name: ChannelName, query: VmapQuery, request: FastifyRequest): Promise<string> {
    const channel = await this.channels.named(name);
    const content = query.forcetav && toAmplifyContent(channel, query);
    const session = await this.openFor(channel, query, request);
    if (content) return this.vmaps.amplify(channel, session, content);
    return toVmap(await this.listFor(channel, session, query, request, { isTag: true }));
  }

  private async vastOfTag(name: ChannelName, query: VastQuery, request: FastifyRequest): Promise<Utf8> {
    const channel = await this.channels.named(name);
    const session = await this.sessions.open(channel, parseTagViewer(query), request, { prefetch: false });
    return this.pods.tag(channel, session, query.duration, query.version);
  }

  private openFor(channel: Channel, query: ScheduleQuery, request: FastifyRequest): Promise<Session> {
    const viewer = { contentMs: query.contentDuration, ...parseTagViewer(query) };
    return this.sessions.open(channel, viewer, request, { prefetch: false });
  }

  private async viewerOf(id: string): Promise<{ channel: Channel; session: Session }> {
    const session = await this.sessions.requireLatest(id);
    const channel = await this.channels.byId(session.channelId);
    if (!channel) throw unknownSession();
    this.activity.markSeen(channel, id);
    return { channel, session };
  }

  /** The session keeps how far its rolls were listed, since a roll beyond that is refused. It never goes back. */
  private async listFor(
    channel: Channel,
    session: Session,
    query: ScheduleQuery,
    request: FastifyRequest,
    options?: { isTag: boolean },
  ): Promise<BreakListing> {
    const listing = await this.vmaps.list(channel, session, query, options);
    const isAsScheduled = (query.contentDuration ?? query.position ?? session.contentMs) === undefined;
    if (isAsScheduled || !channel.settings.schedule) return listing;
    const lastMs = Math.max(0, ...listing.listed.map(({ timeMs = 0 }) => timeMs));
    const contentMs = query.contentDuration ?? statedContentMs(channel) ?? lastMs + 1;
    if (contentMs > (session.contentMs ?? 0)) await this.sessions.change(channel, session, { contentMs }, request);
    return listing;
  }
}
