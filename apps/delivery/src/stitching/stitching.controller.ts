import { Controller, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { assertPlayable, queryParamsSchema, unknownSession } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { MediaCache } from '../media/media-cache';
import { parsePlaylistName, PLAYLIST_TYPE, sendPlaylist } from '../playlists/playlist-responses';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { StitchingService } from './stitching.service';

const MULTIVARIANT_PLAYLIST: RouteSpec = {
  access: 'player',
  summary: "A viewer's multivariant playlist, with ads stitched in",
  description: 'Without aws.sessionId it opens a session with server-side reporting, targeted by ads.name=value.',
  opensSession: true,
  query: queryParamsSchema,
  response: PLAYLIST_TYPE,
};
const MEDIA_PLAYLIST: RouteSpec = {
  access: 'player',
  summary: "A viewer's stitched media playlist",
  response: PLAYLIST_TYPE,
};

/** The stitched playlists, at the same paths as in AWS Elemental MediaTailor. */
@Controller()
export class StitchingController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly channels: ChannelReader,
    private readonly media: MediaCache,
    private readonly stitching: StitchingService,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/master/:network/:assetKey/*', MULTIVARIANT_PLAYLIST, (request, reply) =>
      this.getMultivariantPlaylist(request, reply),
    );
    this.routes.addRaw('GET', '/v1/manifest/:network/:assetKey/:sessionId/:file', MEDIA_PLAYLIST, (request, reply) =>
      this.getMediaPlaylist(request, reply),
    );
  }

  private async getMultivariantPlaylist(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const path = request.params as Record<'network' | 'assetKey' | '*', string>;
    const channel = await this.channels.named(path);
    assertPlayable(channel, path['*']);
    await this.media.requirePackager(channel);
    const sessionId = (request.query as Record<string, string>)['aws.sessionId'];
    const session =
      sessionId === undefined
        ? await this.stitching.openSession(channel, request)
        : requireRecentSessionRef(sessionId, channel);
    return sendPlaylist(reply, await this.stitching.multivariantPlaylist(channel, session));
  }

  private async getMediaPlaylist(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const { assetKey, sessionId, file } = request.params as Record<'assetKey' | 'sessionId' | 'file', string>;
    const session = requireRecentSessionRef(sessionId);
    const channel = await this.channels.byId(session.channelId);
    if (channel?.assetKey !== assetKey) throw unknownSession();
    return sendPlaylist(reply, await this.stitching.mediaPlaylist(channel, session, parsePlaylistName(file)));
  }
}
