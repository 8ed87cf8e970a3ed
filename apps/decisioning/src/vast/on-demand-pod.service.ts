import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { type BreakKey, TAG_BREAK_KEY } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Decision } from '#domain/decisions';
import type { Session } from '#domain/sessions';
import type { VastVersion } from '#formats/vast';
import { ApiError, SessionLimit, type Utf8 } from '#platform/http';
import { ChannelReader, DecisionReader } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import { ScheduleService, tagToFill } from '../schedule/schedule.service';
import { SessionActivityRecorder } from '../sessions/session-activity-recorder';
import { requireSessionRef, SessionsService, unknownSession } from '../sessions/sessions.service';
import { PodGiver } from './pod-giver';
import { VastRenderer } from './vast-renderer';

/** Pods for rolls and plain ad tags. Each is decided when it is first asked for. */
@Injectable()
export class OnDemandPodService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly decisions: DecisionReader,
    private readonly sessions: SessionsService,
    private readonly schedules: ScheduleService,
    private readonly justInTime: JustInTimeDecider,
    private readonly pods: PodGiver,
    private readonly renderer: VastRenderer,
    private readonly activity: SessionActivityRecorder,
    private readonly limit: SessionLimit,
  ) {}

  async roll(
    request: FastifyRequest,
    sessionId: string,
    breakKey: BreakKey,
    version: VastVersion,
    targetMs?: number,
  ): Promise<Utf8> {
    const channel = await this.channels.byId(requireSessionRef(sessionId).channelId);
    if (!channel) throw unknownSession();
    const stored = await this.decisions.get({ sessionId, breakKey });
    const decision = stored ?? (await this.decideRoll(request, channel, sessionId, breakKey, targetMs));
    this.activity.markSeen(channel, sessionId);
    return this.give(channel, decision, version);
  }

  async tag(channel: Channel, session: Session, durationMs: number, version: VastVersion): Promise<Utf8> {
    // Only a token that is for one viewer leads to the same session twice.
    const mayBeStored = channel.settings.sessionTokenScope === 'viewer';
    const stored = mayBeStored
      ? await this.decisions.get({ sessionId: session.id, breakKey: TAG_BREAK_KEY })
      : undefined;
    const decision = stored ?? (await this.justInTime.decide(tagToFill(channel, session, durationMs), session));
    return this.give(channel, decision, version);
  }

  private async give(channel: Channel, decision: Decision, version: VastVersion): Promise<Utf8> {
    const given = await this.pods.giveOnDemand(decision, channel);
    return this.renderer.render(given.decision, given.slots, version);
  }

  private async decideRoll(
    request: FastifyRequest,
    channel: Channel,
    sessionId: string,
    breakKey: BreakKey,
    targetMs?: number,
  ): Promise<Decision> {
    const session = await this.sessions.requireLatest(sessionId);
    const breakToFill = await this.schedules.findListedRoll(channel, session, breakKey, targetMs);
    if (!breakToFill)
      throw new ApiError('NOT_FOUND', `The channel's schedule has no pod at ${breakKey} in this content`);
    this.limit.charge(request, channel.settings.trustedCallers);
    return this.justInTime.decide(breakToFill, session);
  }
}
