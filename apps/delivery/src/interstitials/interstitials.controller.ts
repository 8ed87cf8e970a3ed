import { Controller, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { parseInput, RouteRegistry, type RouteSpec } from '#platform/http';
import { assertPlayable, queryParamsSchema } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { MediaCache } from '../media/media-cache';
import { parsePlaylistName, PLAYLIST_TYPE, sendPlaylist } from '../playlists/playlist-responses';
import { PresenceReporter } from '../viewers/presence-reporter';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { AssetListService, type AssetPath } from './asset-list.service';
import { InterstitialPlaylistService, SESSION_VARIABLE } from './interstitial-playlist.service';

const FOLDER = '/v1/interstitials/:network/:assetKey';
const JSON_TYPE = 'application/json; charset=utf-8';
const CACHE_FOR_ALL_VIEWERS = 'public, max-age=10';

const PLAYLIST: RouteSpec = {
  access: 'player',
  summary: "The channel's origin with an HLS interstitial at each break",
  description:
    "Start at index.m3u8, with session set to a session's id or left out. All viewers get the same media playlists.",
  query: queryParamsSchema,
  response: PLAYLIST_TYPE,
};
const ASSET_LIST: RouteSpec = {
  access: 'player',
  summary: "A viewer's asset list for an interstitial, with SVTA2053 signalling",
  description: 'The viewer is named by session, or else by _HLS_primary_id. The list always covers the whole break.',
  response: z.looseObject({ ASSETS: z.array(z.looseObject({ URI: z.string(), DURATION: z.number() })) }),
};
const ASSET_PLAYLIST: RouteSpec = {
  access: 'player',
  summary: 'A multivariant or media playlist of one asset in an asset list',
  safeForHead: true,
  response: PLAYLIST_TYPE,
};

type Path = Record<'network' | 'assetKey' | 'sessionId', string> & AssetPath;
type Query = Record<string, string | undefined>;

const sendAssetList = (reply: FastifyReply, body: Buffer): FastifyReply =>
  reply.header('content-type', JSON_TYPE).header('cache-control', 'no-store').send(body);

/** The routes of HLS interstitials: the shared playlists, each viewer's asset lists, and the assets' playlists. */
@Controller()
export class InterstitialsController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly channels: ChannelReader,
    private readonly media: MediaCache,
    private readonly sessions: ViewerSessionService,
    private readonly presence: PresenceReporter,
    private readonly playlists: InterstitialPlaylistService,
    private readonly assetLists: AssetListService,
  ) {}

  onModuleInit(): void {
    const breakFolder = `${FOLDER}/breaks/:breakKey`;
    this.routes.addRaw('GET', `${FOLDER}/:file`, PLAYLIST, (request, reply) => this.getPlaylist(request, reply));
    this.routes.addRaw('GET', `${breakFolder}/assets.json`, ASSET_LIST, (request, reply) =>
      this.getAssetList(request, reply),
    );
    this.routes.addRaw('GET', `${breakFolder}/:sessionId/:asset/:file`, ASSET_PLAYLIST, (request, reply) =>
      this.getAssetPlaylist(request, reply),
    );
  }

  private async getPlaylist(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const path = request.params as Path;
    const channel = await this.channels.named(path);
    assertPlayable(channel, path.file);
    if (path.file === 'index.m3u8') return this.sendMultivariant(channel, request.query as Query, reply);
    const { body, maxAgeSeconds } = await this.playlists.mediaPlaylist(channel, parsePlaylistName(path.file));
    return sendPlaylist(reply, body, `public, max-age=${maxAgeSeconds}`);
  }

  private async sendMultivariant(channel: Channel, query: Query, reply: FastifyReply): Promise<unknown> {
    await this.media.requirePackager(channel);
    const sessionId = query[SESSION_VARIABLE];
    if (sessionId === undefined) {
      return sendPlaylist(reply, await this.playlists.multivariantPlaylist(channel), CACHE_FOR_ALL_VIEWERS);
    }
    const session = await this.sessions.requireStored(requireRecentSessionRef(sessionId, channel));
    this.presence.markSeen(channel, session.id);
    return sendPlaylist(reply, await this.playlists.multivariantPlaylist(channel, sessionId));
  }

  /** A whole audience asks at once, so a cached list is sent without parsing the query or making a promise. */
  private getAssetList(request: FastifyRequest, reply: FastifyReply): Promise<unknown> | undefined {
    const sessionId = (request.query as Record<string, unknown>)[SESSION_VARIABLE];
    const body =
      typeof sessionId === 'string' && this.assetLists.findCached(sessionId, (request.params as Path).breakKey);
    if (body) return void sendAssetList(reply, body);
    return this.buildAssetList(request).then((list) => sendAssetList(reply, list));
  }

  private async buildAssetList(request: FastifyRequest): Promise<Buffer> {
    const path = request.params as Path;
    request.query = parseInput(queryParamsSchema, request.query, 'query');
    const channel = await this.channels.named(path);
    const session = await this.assetLists.identifyViewer(channel, path.breakKey, request);
    this.presence.markSeen(channel, session.id);
    return this.assetLists.build(channel, session, path.breakKey);
  }

  private async getAssetPlaylist(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const path = request.params as Path;
    const channel = await this.channels.named(path);
    const session = requireRecentSessionRef(path.sessionId, channel);
    return sendPlaylist(reply, await this.assetLists.assetPlaylist(channel, session, path));
  }
}
