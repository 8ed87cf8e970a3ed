import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import { parseInput, Routes, type RouteSpec } from '#platform/http';
import { checkPlayable, queryParamsSchema } from '#shared/playback';
import { ChannelReader, SessionReader } from '#shared/read-models';
import { MediaCache } from '../media/media-cache';
import {
  JSON_TYPE,
  parsePlaylistName,
  PLAYLIST_TYPE,
  PRIVATE,
  sendPlaylist,
  unknownSession,
} from '../playlists/playlist-responses';
import { PresenceReporter } from '../viewers/presence-reporter';
import { parseSessionRef, requireSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { AssetListService, type AssetPath } from './asset-list.service';
import { InterstitialPlaylistService, NO_SESSION, SESSION_VARIABLE } from './interstitial-playlist.service';

const FOLDER = '/v1/interstitials/:network/:assetKey';
const SHARED = 'public, max-age=10';

const PLAYLIST: RouteSpec = {
  access: 'player',
  summary: "The channel's origin with an HLS interstitial at each break",
  description: "Start at index.m3u8, with session set to a session's id or left out. The rest is the same for all.",
  query: queryParamsSchema,
  response: PLAYLIST_TYPE,
};
const LIST: RouteSpec = {
  access: 'player',
  summary: "A viewer's asset list for an interstitial, with SVTA2053 signalling",
  description: 'The viewer is named by session, or else by _HLS_primary_id. The list is always the whole break.',
  response: z.looseObject({ ASSETS: z.array(z.looseObject({ URI: z.string(), DURATION: z.number() })) }),
};
const ASSET: RouteSpec = {
  access: 'player',
  summary: 'A playlist of one asset',
  safeForHead: true,
  response: PLAYLIST_TYPE,
};

type Path = Record<'network' | 'assetKey' | 'sessionId', string> & AssetPath;
type Query = Record<string, string | undefined>;

const sendList = (reply: FastifyReply, body: Buffer): FastifyReply =>
  reply.header('content-type', JSON_TYPE).header('cache-control', PRIVATE).send(body);

@Injectable()
export class InterstitialsController implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    private readonly media: MediaCache,
    private readonly implicit: ViewerSessionService,
    private readonly presence: PresenceReporter,
    private readonly playlists: InterstitialPlaylistService,
    private readonly lists: AssetListService,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', `${FOLDER}/:file`, PLAYLIST, async (request, reply) => {
      const path = request.params as Path;
      const channel = await this.channels.named(path);
      checkPlayable(channel, path.file);
      if (path.file === 'index.m3u8') return this.sendMultivariant(channel, request.query as Query, reply);
      const { body, maxAgeSeconds } = await this.playlists.mediaPlaylist(channel, parsePlaylistName(path.file));
      return sendPlaylist(reply, body, `public, max-age=${maxAgeSeconds}`);
    });

    this.routes.addRaw('GET', `${FOLDER}/breaks/:breakKey/assets.json`, LIST, (request, reply) => {
      const sessionId = (request.query as Record<string, unknown>)[SESSION_VARIABLE];
      const body = typeof sessionId === 'string' && this.lists.findCached(sessionId, (request.params as Path).breakKey);
      return body ? void sendList(reply, body) : this.newList(request).then((list) => sendList(reply, list));
    });

    this.routes.addRaw('GET', `${FOLDER}/breaks/:breakKey/:sessionId/:asset/:file`, ASSET, async (request, reply) => {
      const path = request.params as Path;
      const channel = await this.channels.named(path);
      return sendPlaylist(
        reply,
        await this.lists.assetPlaylist(channel, requireSessionRef(path.sessionId, channel), path),
      );
    });
  }

  private async sendMultivariant(channel: Channel, query: Query, reply: FastifyReply): Promise<unknown> {
    await this.media.requirePackager(channel);
    const sessionId = query[SESSION_VARIABLE];
    if (sessionId === undefined) return sendPlaylist(reply, await this.playlists.multivariantPlaylist(channel), SHARED);
    await this.admit(channel, requireSessionRef(sessionId, channel));
    return sendPlaylist(reply, await this.playlists.multivariantPlaylist(channel, sessionId));
  }

  private async newList(request: FastifyRequest): Promise<Buffer> {
    const path = request.params as Path;
    const query: Query = (request.query = parseInput(queryParamsSchema, request.query, 'query'));
    const { [SESSION_VARIABLE]: named = NO_SESSION, _HLS_primary_id: playbackId = '' } = query;
    const channel = await this.channels.named(path);
    // A player that knows no variables sends the placeholder as it stands.
    const isNamed = named !== NO_SESSION && !named.startsWith('{');
    const known = isNamed ? requireSessionRef(named, channel) : parseSessionRef(playbackId, channel);
    // First, so that a request for no break opens no session.
    if (!known) await this.lists.requireSpan(channel, path.breakKey);
    const session = known ?? requireSessionRef(await this.implicit.openImplicit(channel, request, playbackId));
    if (known) await this.admit(channel, known);
    else this.presence.markSeen(channel, session.id);
    return this.lists.list(channel, session, path.breakKey);
  }

  private async admit(channel: Channel, { id }: SessionRef): Promise<void> {
    if (!(await this.sessions.get(id))) throw unknownSession();
    this.presence.markSeen(channel, id);
  }
}
