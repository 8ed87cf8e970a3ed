import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { Routes, type RouteSpec } from '#platform/http';
import { checkPlayable, dashRefused, forwardedParams, queryParamsSchema } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { MediaCache } from '../media/media-cache';
import { toOriginQuery } from '../origin/origin.service';
import {
  DASH_ROUTE,
  parsePlaylistName,
  PLAYLIST_TYPE,
  sendPlaylist,
  unknownSession,
} from '../playlists/playlist-responses';
import { JoinPointService } from '../viewers/join-point.service';
import { requireSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { StitchingService } from './stitching.service';

const MASTER: RouteSpec = {
  access: 'player',
  summary: "A viewer's multivariant playlist, with ads stitched in",
  description: 'Without aws.sessionId it opens a session with server-side reporting, targeted by ads.name=value.',
  opensSession: true,
  query: queryParamsSchema,
  response: PLAYLIST_TYPE,
};
const MEDIA: RouteSpec = { access: 'player', summary: "A viewer's stitched media playlist", response: PLAYLIST_TYPE };

@Injectable()
export class StitchingController implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly channels: ChannelReader,
    private readonly media: MediaCache,
    private readonly implicit: ViewerSessionService,
    private readonly joins: JoinPointService,
    private readonly stitcher: StitchingService,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/master/:network/:assetKey/*', MASTER, async (request, reply) => {
      const path = request.params as Record<'network' | 'assetKey' | '*', string>;
      const channel = await this.channels.named(path);
      checkPlayable(channel, path['*']);
      await this.media.requirePackager(channel);
      return sendPlaylist(reply, await this.stitcher.multivariant(channel, await this.sessionOf(channel, request)));
    });

    this.routes.addRaw('GET', '/v1/manifest/:network/:assetKey/:sessionId/:file', MEDIA, async (request, reply) => {
      const { assetKey, sessionId, file } = request.params as Record<'assetKey' | 'sessionId' | 'file', string>;
      const session = requireSessionRef(sessionId);
      const channel = await this.channels.byId(session.channelId);
      if (channel?.assetKey !== assetKey) throw unknownSession();
      return sendPlaylist(reply, await this.stitcher.playlist(channel, session, parsePlaylistName(file)));
    });

    this.routes.addRaw('GET', '/v1/dash/*', DASH_ROUTE, () => Promise.reject(dashRefused()));
  }

  private async sessionOf(channel: Channel, request: FastifyRequest): Promise<SessionRef> {
    const query = request.query as Record<string, string>;
    const given = query['aws.sessionId'];
    if (given !== undefined) return requireSessionRef(given, channel);
    const session = requireSessionRef(await this.implicit.openImplicit(channel, request));
    await this.joins.register(session, toOriginQuery(forwardedParams(channel, query)));
    return session;
  }
}
