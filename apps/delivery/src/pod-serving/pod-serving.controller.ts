import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { asBreakKey, type BreakKey, SLATE_BREAK_KEY } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import {
  type EncodingProfile,
  mapSegmentRequest,
  type MediaRef,
  podTiming,
  type SegmentPart,
  SLATE_LOOP_MS,
  slateClip,
} from '#formats/hls';
import { Config } from '#platform/config';
import { ApiError, Routes, type RouteSpec } from '#platform/http';
import { dashRefused } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { buildIdScope } from '../media/media-id-generator';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { podServingProfiles, requireProfile } from '../media/profiles';
import {
  DASH_ROUTE,
  orBadRequest,
  parsePlaylistName,
  PLAYLIST_TYPE,
  PRIVATE,
  sendPlaylist,
  unknownSession,
} from '../playlists/playlist-responses';
import { writePodMultivariant, writePodPlaylist } from '../playlists/pod-playlists';
import { PodsService } from '../pods/pods.service';
import { requireSessionRef } from '../viewers/session-ref';
import { clipsOrSlate, PodRequestResolver, type ResolvedPod } from './pod-request-resolver';
import {
  parsePodName,
  parseSegmentFile,
  type PodName,
  type PodQuery,
  podQuerySchema,
  segmentQuerySchema,
  timedSegmentQuerySchema,
  timingQuerySchema,
} from './pod-serving.schemas';

const BASE = '/linear/pods/v1';
const EVENT = 'network/:network/custom_asset/:customAssetKey';

const clipTiming = z.object({ duration_ms: z.int(), variants: z.record(z.string(), z.looseObject({})) });
const timingSchema = z.object({ status: z.literal('final'), ads: z.array(clipTiming), slate: clipTiming });

type Path = Record<'network' | 'customAssetKey' | 'by' | 'name' | 'profile' | 'file' | 'kind' | 'index', string>;
type Handler = (channel: Channel, path: Path, request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;
type Part = Omit<SegmentPart, 'segment'> & Pick<MediaRef, 'segment'>;

/** Google DAI's pod serving, for stitchers and players that cut the content themselves. */
@Injectable()
export class PodServingController implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly served: PodRequestResolver,
    private readonly pods: PodsService,
    private readonly urls: MediaUrlBuilder,
  ) {}

  onModuleInit(): void {
    const naming = 'by and name are pod and a number from 1, or ad_break_id and an id.';
    this.add(
      `seg/${EVENT}/:by/:name/profile/:profile/:file`,
      { summary: 'Redirects to a segment of a pod', description: naming, query: segmentQuerySchema, status: 302 },
      (...args) => this.segment(...args),
    );
    this.add(
      `hls/${EVENT}/:by/:file`,
      { summary: "A pod's multivariant playlist", query: podQuerySchema, response: PLAYLIST_TYPE },
      (...args) => this.manifest(...args),
    );
    this.add(
      `adv/${EVENT}/pod.json`,
      { summary: "The lengths of a pod's ads and of their segments", query: timingQuerySchema, response: timingSchema },
      (...args) => this.timing(...args),
    );
    this.add(
      `adv/${EVENT}/ad_break_id/:name/:kind/:index/profile/:profile/:file`,
      {
        summary: "Redirects to a segment of pod.json's ads or slate",
        query: timedSegmentQuerySchema,
        safeForHead: true,
        status: 302,
      },
      (...args) => this.timedSegment(...args),
    );

    const playlist = {
      access: 'player',
      summary: "A pod's media playlist",
      safeForHead: true,
      response: PLAYLIST_TYPE,
    } as const;
    this.routes.addRaw('GET', `${BASE}/stream/:streamId/breaks/:breakKey/:file`, playlist, async (request, reply) =>
      sendPlaylist(reply, await this.playlist(request.params as Record<'streamId' | 'breakKey' | 'file', string>)),
    );
    this.routes.addRaw('GET', `${BASE}/dash/*`, DASH_ROUTE, () => Promise.reject(dashRefused()));
  }

  private add(url: string, spec: Omit<RouteSpec, 'access'>, handler: Handler): void {
    this.routes.addRaw('GET', `${BASE}/${url}`, { access: 'player', ...spec }, async (request, reply) => {
      const path = request.params as Path;
      return handler(await this.channels.named(path), path, request, reply.header('cache-control', PRIVATE));
    });
  }

  private async podFor(channel: Channel, name: PodName, query: unknown, reply: FastifyReply): Promise<ResolvedPod> {
    const pod = await this.served.resolve(channel, name, query as PodQuery);
    if (pod.warning) reply.header('x-ad-manager-dai-warning', pod.warning);
    return pod;
  }

  private async segment(channel: Channel, path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const profile = requireProfile(podServingProfiles(channel), path.profile);
    const number = parseSegmentFile(path.file, profile.container);
    const { breakKey, clips, pd } = await this.podFor(channel, parsePodName(path.by, path.name), query, reply);
    const { sd, so } = query as z.output<typeof segmentQuerySchema>;
    // Every clip of a profile has the same init section.
    const parts =
      number === 'init'
        ? [{ clip: slateClip(1_000, [profile]), clipIndex: 0, segment: number, shiftMs: 0 }]
        : orBadRequest(() => mapSegmentRequest(clips, profile, { number, sd, so, pd }));
    if (parts.length === 0) throw new ApiError('NOT_FOUND', 'The segment lies past the end of the pod');
    return reply.redirect(this.urlOf(channel, profile, breakKey, parts), 302);
  }

  private async manifest(channel: Channel, { by, file }: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const { session, breakKey, clips } = await this.podFor(
      channel,
      parsePodName(by, parsePlaylistName(file)),
      query,
      reply,
    );
    if (clips.length === 0) throw new ApiError('NOT_FOUND', 'There is no pre-roll to play');
    if (!(await this.pods.find(session, breakKey))) {
      throw new ApiError('UNAVAILABLE', 'The break could not be made in time. Try again');
    }
    const folder = `${this.config.publicUrl}${BASE}/stream/${session.id}/breaks/${encodeURIComponent(breakKey)}`;
    return sendPlaylist(reply, writePodMultivariant(podServingProfiles(channel), folder));
  }

  private async playlist(params: Record<'streamId' | 'breakKey' | 'file', string>) {
    const { streamId, file } = params;
    const breakKey = asBreakKey(params.breakKey);
    const session = requireSessionRef(streamId);
    const [channel, pod] = [await this.channels.byId(session.channelId), await this.pods.find(session, breakKey)];
    if (!channel || !pod) throw unknownSession();
    return writePodPlaylist(channel, clipsOrSlate(channel, pod), file, (media) => {
      const profile = requireProfile(podServingProfiles(channel), media.profile);
      return this.urlOf(channel, profile, breakKey, [{ ...media, shiftMs: 0 }]);
    });
  }

  private async timing(channel: Channel, _path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const { ad_break_id: adBreakId } = query as z.output<typeof timingQuerySchema>;
    const { clips } = await this.podFor(channel, { adBreakId }, query, reply);
    const profiles = podServingProfiles(channel);
    return podTiming(clips, slateClip(SLATE_LOOP_MS, profiles), profiles);
  }

  private async timedSegment(channel: Channel, path: Path, { query }: FastifyRequest, reply: FastifyReply) {
    const { stream_id: streamId, d } = query as z.output<typeof timedSegmentQuerySchema>;
    const profile = requireProfile(podServingProfiles(channel), path.profile);
    const segment = parseSegmentFile(path.file, profile.container);
    const clipIndex = /^\d{1,5}$/.test(path.index) ? Number(path.index) : NaN;
    const pod = path.kind === 'ad' ? await this.served.requireGiven(channel, streamId, path.name) : undefined;
    if (!pod) await this.served.streamOf(streamId, channel);

    const ads = pod?.clips(channel).filter(({ kind }) => kind === 'ad');
    const clip = path.kind === 'slate' && clipIndex >= 0 ? slateClip(SLATE_LOOP_MS, [profile]) : ads?.[clipIndex];
    const segmentsMs = clip?.segmentsMs[profile.name] ?? [];
    const lengthMs = segmentsMs[segment === 'init' ? 0 : segment];
    if (!clip || lengthMs === undefined) throw new ApiError('NOT_FOUND', 'The pod has no such segment');
    let part: Part = { clip, clipIndex, segment, shiftMs: 0 };
    if (clip.kind === 'slate' && segment !== 'init' && d !== undefined && d < lengthMs) {
      const shiftMs = segmentsMs.slice(0, segment).reduce((sum, ms) => sum + ms, 0);
      part = { clip: slateClip(d, [profile]), clipIndex, segment: 0, shiftMs };
    }
    return reply.redirect(this.urlOf(channel, profile, pod?.breakKey ?? SLATE_BREAK_KEY, [part]), 302);
  }

  private urlOf(channel: Channel, profile: EncodingProfile, breakKey: BreakKey, parts: Part[]): string {
    const withIds = parts.map((part) => ({
      ...part,
      idScope: part.clip.kind === 'ad' ? buildIdScope(breakKey, part.clipIndex) : undefined,
    }));
    return this.urls.toUrl(this.urls.assembledPath(channel, profile, withIds));
  }
}
