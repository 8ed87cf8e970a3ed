import { Controller, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { asBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { podServingProfiles, requireProfile } from '../media/profiles';
import { parsePlaylistName, PLAYLIST_TYPE, sendPlaylist } from '../playlists/playlist-responses';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { PodRequestResolver, type ResolvedPod } from './pod-request-resolver';
import {
  parsePodName,
  parseSegmentFile,
  type PodName,
  type PodQuery,
  podQuerySchema,
  type SegmentQuery,
  segmentQuerySchema,
  timedSegmentQuerySchema,
  timingQuerySchema,
  timingSchema,
} from './pod-serving.schemas';
import { POD_SERVING_PATH, PodServingService, type SegmentFile } from './pod-serving.service';

const CHANNEL_PATH = 'network/:network/custom_asset/:customAssetKey';

type Path = Record<'network' | 'customAssetKey' | 'by' | 'name' | 'profile' | 'file' | 'kind' | 'index', string>;
type Handler = (channel: Channel, path: Path, request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

function parseSegmentPath(channel: Channel, path: Path): SegmentFile {
  const profile = requireProfile(podServingProfiles(channel), path.profile);
  return { profile, segment: parseSegmentFile(path.file, profile.container) };
}

/** The routes of Google DAI's pod serving, for stitchers and players that cut the content themselves. */
@Controller()
export class PodServingController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly channels: ChannelReader,
    private readonly resolver: PodRequestResolver,
    private readonly podServing: PodServingService,
  ) {}

  onModuleInit(): void {
    const naming = 'The path parameters by and name are either pod and a number from 1, or ad_break_id and an id.';
    this.addChannelRoute(
      `seg/${CHANNEL_PATH}/:by/:name/profile/:profile/:file`,
      { summary: 'Redirects to a segment of a pod', description: naming, query: segmentQuerySchema, status: 302 },
      (...args) => this.getSegment(...args),
    );
    this.addChannelRoute(
      `hls/${CHANNEL_PATH}/:by/:file`,
      { summary: "A pod's multivariant playlist", query: podQuerySchema, response: PLAYLIST_TYPE },
      (...args) => this.getMultivariantPlaylist(...args),
    );
    this.addChannelRoute(
      `adv/${CHANNEL_PATH}/pod.json`,
      { summary: "The lengths of a pod's ads and of their segments", query: timingQuerySchema, response: timingSchema },
      (...args) => this.getTiming(...args),
    );
    this.addChannelRoute(
      `adv/${CHANNEL_PATH}/ad_break_id/:name/:kind/:index/profile/:profile/:file`,
      {
        summary: "Redirects to a segment of pod.json's ads or slate",
        query: timedSegmentQuerySchema,
        safeForHead: true,
        status: 302,
      },
      (...args) => this.getTimedSegment(...args),
    );

    this.routes.addRaw(
      'GET',
      `${POD_SERVING_PATH}/stream/:streamId/breaks/:breakKey/:file`,
      { access: 'player', summary: "A pod's media playlist", safeForHead: true, response: PLAYLIST_TYPE },
      (request, reply) => this.getMediaPlaylist(request, reply),
    );
  }

  /** Adds a route whose path names a channel, which is looked up before the handler is called. */
  private addChannelRoute(url: string, spec: Omit<RouteSpec, 'access'>, handler: Handler): void {
    this.routes.addRaw('GET', `${POD_SERVING_PATH}/${url}`, { access: 'player', ...spec }, async (request, reply) => {
      const path = request.params as Path;
      return handler(await this.channels.named(path), path, request, reply.header('cache-control', 'no-store'));
    });
  }

  /** Resolves the request's pod, and puts any warning in the header that DAI uses for it. */
  private async resolvePod(channel: Channel, name: PodName, query: unknown, reply: FastifyReply): Promise<ResolvedPod> {
    const pod = await this.resolver.resolve(channel, name, query as PodQuery);
    if (pod.warning) reply.header('x-ad-manager-dai-warning', pod.warning);
    return pod;
  }

  private async getSegment(channel: Channel, path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const file = parseSegmentPath(channel, path);
    const pod = await this.resolvePod(channel, parsePodName(path.by, path.name), query, reply);
    return reply.redirect(this.podServing.locateSegment(channel, pod, file, query as SegmentQuery), 302);
  }

  private async getMultivariantPlaylist(channel: Channel, path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const pod = await this.resolvePod(channel, parsePodName(path.by, parsePlaylistName(path.file)), query, reply);
    return sendPlaylist(reply, await this.podServing.multivariantPlaylist(channel, pod));
  }

  private async getMediaPlaylist({ params }: FastifyRequest, reply: FastifyReply) {
    const { streamId, breakKey, file } = params as Record<'streamId' | 'breakKey' | 'file', string>;
    const session = requireRecentSessionRef(streamId);
    return sendPlaylist(reply, await this.podServing.mediaPlaylist(session, asBreakKey(breakKey), file));
  }

  private async getTiming(channel: Channel, _path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const { ad_break_id: adBreakId } = query as z.output<typeof timingQuerySchema>;
    return this.podServing.timing(channel, await this.resolvePod(channel, { adBreakId }, query, reply));
  }

  private async getTimedSegment(channel: Channel, path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const { stream_id: streamId, d: cutToMs } = query as z.output<typeof timedSegmentQuerySchema>;
    const file = parseSegmentPath(channel, path);
    const session = requireRecentSessionRef(streamId, channel);
    const clipIndex = /^\d{1,5}$/.test(path.index) ? Number(path.index) : NaN;
    const wanted = { adBreakId: path.name, kind: path.kind, clipIndex, cutToMs };
    return reply.redirect(await this.podServing.locateTimedSegment(channel, session, file, wanted), 302);
  }
}
