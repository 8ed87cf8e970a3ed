import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Channel, ChannelName } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { writeVmap } from '#formats/vast';
import { ChannelReader } from '#shared/read-models';
import { statedContentMs } from '../schedule/schedule.service';
import { SessionActivityRecorder } from '../sessions/session-activity-recorder';
import { SessionsService } from '../sessions/sessions.service';
import { parseTagViewer, type ScheduleQuery, type VmapQuery } from '../vast/tag-query.schemas';
import { AmplifyRenderer, toAmplifyContent } from './amplify-renderer';
import { BreakLister, type BreakListing } from './break-lister';
import { type JsonSchedule, toJsonSchedule } from './json-schedule';

const toVmap = ({ breaks, extensions }: BreakListing): string =>
  writeVmap({ breaks: breaks.map(({ vmapBreak }) => vmapBreak), extensions });

/** Answers requests for a viewer's breaks. A plain tag has no session, so one is opened for it. */
@Injectable()
export class VmapService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
    private readonly activity: SessionActivityRecorder,
    private readonly lister: BreakLister,
    private readonly amplify: AmplifyRenderer,
  ) {}

  async vmapForSession(sessionId: string, query: VmapQuery, request: FastifyRequest): Promise<string> {
    const { channel, session } = await this.resumeSession(sessionId);
    if (query.forcetav) return this.amplify.render(channel, session, toAmplifyContent(channel, query));
    return toVmap(await this.listBreaks(channel, session, query, request));
  }

  async vmapForTag(name: ChannelName, query: VmapQuery, request: FastifyRequest): Promise<string> {
    const channel = await this.channels.named(name);
    const content = query.forcetav && toAmplifyContent(channel, query);
    const session = await this.openTagSession(channel, query, request);
    if (content) return this.amplify.render(channel, session, content);
    return toVmap(await this.listBreaks(channel, session, query, request, { isTag: true }));
  }

  async jsonForSession(sessionId: string, query: ScheduleQuery, request: FastifyRequest): Promise<JsonSchedule> {
    const { channel, session } = await this.resumeSession(sessionId);
    const { breaks } = await this.listBreaks(channel, session, query, request);
    return toJsonSchedule(channel, breaks);
  }

  async jsonForTag(name: ChannelName, query: ScheduleQuery, request: FastifyRequest): Promise<JsonSchedule> {
    const channel = await this.channels.named(name);
    const session = await this.openTagSession(channel, query, request);
    const { breaks } = await this.listBreaks(channel, session, query, request, { isTag: true });
    return toJsonSchedule(channel, breaks);
  }

  private openTagSession(channel: Channel, query: ScheduleQuery, request: FastifyRequest): Promise<Session> {
    const viewer = { contentMs: query.contentDuration, ...parseTagViewer(query) };
    return this.sessions.open(channel, viewer, request, { prefetch: false });
  }

  /** Reads the session and its channel, and counts the request as activity. */
  private async resumeSession(sessionId: string): Promise<{ channel: Channel; session: Session }> {
    const session = await this.sessions.requireLatest(sessionId);
    const channel = await this.sessions.requireChannel(session);
    this.activity.markSeen(channel, sessionId);
    return { channel, session };
  }

  /**
   * Lists the breaks, and stores in the session how far into the content they reach, because a roll beyond that is
   * refused. The stored length never shrinks.
   */
  private async listBreaks(
    channel: Channel,
    session: Session,
    query: ScheduleQuery,
    request: FastifyRequest,
    options?: { isTag: boolean },
  ): Promise<BreakListing> {
    const listing = await this.lister.list(channel, session, query, options);
    const isAsScheduled = (query.contentDuration ?? query.position ?? session.contentMs) === undefined;
    if (isAsScheduled || !channel.settings.schedule) return listing;
    const lastMs = Math.max(0, ...listing.breaks.map(({ timeMs = 0 }) => timeMs));
    const contentMs = query.contentDuration ?? statedContentMs(channel) ?? lastMs + 1;
    if (contentMs > (session.contentMs ?? 0)) await this.sessions.change(channel, session, { contentMs }, request);
    return listing;
  }
}
