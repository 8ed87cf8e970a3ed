import { Body, Controller, Delete, Param, Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { channelParamsSchema } from '#domain/channels';
import { MAX_SESSION_MS } from '#domain/sessions';
import { Config } from '#platform/config';
import { Caller, type Principal, Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { buildPlaybackUrls } from './playback-urls';
import {
  SESSION_BODY_LIMIT,
  type SessionInput,
  sessionInputSchema,
  type SessionResource,
  sessionResourceSchema,
} from './sessions.schemas';
import { SessionsService } from './sessions.service';

/** Breakwater's own routes for opening, keeping, ending and erasing a session. */
@Controller('v1')
export class SessionsController {
  constructor(
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
  ) {}

  @Post('networks/:network/channels/:assetKey/sessions')
  @Route({
    access: 'player',
    summary: "Open a viewer's session, which joins the audience that breaks are decided for",
    params: channelParamsSchema,
    body: sessionInputSchema,
    bodyLimit: SESSION_BODY_LIMIT,
    example: { params: { cust_params: 'team=blue' }, device: { type: 'ctv', country: 'US' }, privacy: { gdpr: false } },
    sheddable: true,
    status: 201,
    response: sessionResourceSchema,
  })
  async open(
    @Param() name: z.output<typeof channelParamsSchema>,
    @Body() input: SessionInput,
    @Req() request: FastifyRequest,
  ): Promise<SessionResource> {
    const channel = await this.channels.named(name);
    const { id, createdMs } = await this.sessions.openFromInput(channel, input, request);
    const base = `${this.config.publicUrl}/v1/sessions/${id}`;
    return {
      sessionId: id,
      vastUrl: `${base}/breaks/current/vast`,
      vmapUrl: `${base}/vmap`,
      scheduleUrl: `${base}/schedule`,
      heartbeatUrl: `${base}/heartbeat`,
      expireTime: new Date(createdMs + MAX_SESSION_MS).toISOString(),
      ...(channel.settings.origin.hlsUrl && buildPlaybackUrls(this.config.publicUrl, channel, id)),
    };
  }

  @Post('sessions/:sessionId/heartbeat')
  @Route({ access: 'player', summary: 'Say that the viewer is still watching', status: 204 })
  heartbeat(@Param('sessionId') id: string): Promise<void> {
    return this.sessions.heartbeat(id);
  }

  @Delete('sessions/:sessionId')
  @Route({ access: 'player', summary: 'Leave the audience. Pods that are decided stay as they are', status: 204 })
  end(@Param('sessionId') id: string): Promise<void> {
    return this.sessions.end(id);
  }

  @Delete('sessions/:sessionId/data')
  @Route({
    access: 'admin',
    summary: "Erase a viewer's data from every service",
    description: 'Totals in reports stay. It may be repeated, and works after the session itself has expired.',
    status: 202,
  })
  erase(@Param('sessionId') id: string, @Caller() caller: Principal): Promise<void> {
    return this.sessions.erase(id, caller);
  }
}
