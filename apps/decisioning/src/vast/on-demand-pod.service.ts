import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { type RollKey, TAG_BREAK_KEY } from '#domain/breaks';
import type { Channel, ChannelName } from '#domain/channels';
import type { Decision } from '#domain/decisions';
import type { VastVersion } from '#formats/vast';
import { ApiError, SessionLimiter, type Utf8 } from '#platform/http';
import { ChannelReader, DecisionReader } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import { ScheduleService, tagToFill } from '../schedule/schedule.service';
import { SessionActivityRecorder } from '../sessions/session-activity-recorder';
import { parseSessionIdOrThrow, SessionsService } from '../sessions/sessions.service';
import { PodGiver } from './pod-giver';
import { parseTagViewer, type VastQuery } from './tag-query.schemas';
import { VastRenderer } from './vast-renderer';

export interface RollRequest {
  breakKey: RollKey;
  /** The time left, for a viewer who joins during the roll. */
  targetMs?: number;
  /** The request's address is charged for a new decision, as it would be for a new session. */
  request: FastifyRequest;
}

/** Serves the pods of rolls and plain ad tags. Each is decided when it is first asked for. */
@Injectable()
export class OnDemandPodService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly decisions: DecisionReader,
    private readonly sessions: SessionsService,
    private readonly schedules: ScheduleService,
    private readonly justInTime: JustInTimeDecider,
    private readonly giver: PodGiver,
    private readonly renderer: VastRenderer,
    private readonly activity: SessionActivityRecorder,
    private readonly limit: SessionLimiter,
  ) {}

  async serveRoll(sessionId: string, roll: RollRequest, version: VastVersion): Promise<Utf8> {
    const channel = await this.sessions.requireChannel(parseSessionIdOrThrow(sessionId));
    const stored = await this.decisions.get({ sessionId, breakKey: roll.breakKey });
    const decision = stored ?? (await this.decideRoll(channel, sessionId, roll));
    this.activity.markSeen(channel, sessionId);
    return this.give(channel, decision, version);
  }

  /** Opens a session for this one request, and fills the time that the tag asks for. */
  async serveTag(name: ChannelName, query: VastQuery, request: FastifyRequest): Promise<Utf8> {
    const { duration: durationMs, version } = query;
    const channel = await this.channels.named(name);
    const session = await this.sessions.open(channel, parseTagViewer(query), request, { prefetch: false });
    // Only a token that is for one viewer leads to the same session twice.
    const mayBeStored = channel.settings.sessionTokenScope === 'viewer';
    const stored = mayBeStored
      ? await this.decisions.get({ sessionId: session.id, breakKey: TAG_BREAK_KEY })
      : undefined;
    const decision = stored ?? (await this.justInTime.decide(tagToFill(channel, session, durationMs), session));
    return this.give(channel, decision, version);
  }

  private async give(channel: Channel, decision: Decision, version: VastVersion): Promise<Utf8> {
    const given = await this.giver.giveOnDemand(decision, channel);
    return this.renderer.render(given.decision, given.slotIndexes, version);
  }

  private async decideRoll(
    channel: Channel,
    sessionId: string,
    { breakKey, targetMs, request }: RollRequest,
  ): Promise<Decision> {
    const session = await this.sessions.requireLatest(sessionId);
    const breakToFill = await this.schedules.findListedRoll(channel, session, breakKey, targetMs);
    if (!breakToFill)
      throw new ApiError('NOT_FOUND', `The channel's schedule has no pod at ${breakKey} in this content`);
    this.limit.charge(request, channel.settings.trustedCallers);
    return this.justInTime.decide(breakToFill, session);
  }
}
