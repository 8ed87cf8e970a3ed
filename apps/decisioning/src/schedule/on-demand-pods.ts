import { Injectable } from '@nestjs/common';
import type { Channel } from '#channels';
import { ApiError, type Utf8 } from '#http';
import { ChannelReader, type Decision, DecisionReader, type Viewer } from '#readers';
import { decidedSlots } from '#serving';
import type { VastVersion } from '#vast';
import { JustInTime } from '../decisions/just-in-time';
import { VastRenderer } from '../serving/vast-renderer';
import { SessionActivity } from '../sessions/session-activity';
import { sessionRefOf, SessionsService, unknownSession } from '../sessions/sessions.service';
import { Schedules, tagAvail } from './schedules';

/** Pods for rolls and plain ad tags. Each is decided when it is first asked for. */
@Injectable()
export class OnDemandPods {
  constructor(
    private readonly channels: ChannelReader,
    private readonly decisions: DecisionReader,
    private readonly sessions: SessionsService,
    private readonly schedules: Schedules,
    private readonly justInTime: JustInTime,
    private readonly renderer: VastRenderer,
    private readonly activity: SessionActivity,
  ) {}

  async roll(sessionId: string, breakKey: string, version: VastVersion, targetMs?: number): Promise<Utf8> {
    const channel = await this.channels.byId(sessionRefOf(sessionId).channelId);
    if (!channel) throw unknownSession();
    const stored = await this.decisions.get({ sessionId, breakKey });
    const decision = stored ?? (await this.decideRoll(channel, sessionId, breakKey, targetMs));
    this.activity.seen(channel, sessionId);
    return this.renderer.render(decision, decidedSlots(decision), version);
  }

  async tag(channel: Channel, viewer: Viewer, durationMs: number, version: VastVersion): Promise<Utf8> {
    const session = await this.sessions.open(channel, viewer, { prefetch: false });
    const decision = await this.justInTime.decide(tagAvail(channel, session, durationMs), session);
    return this.renderer.render(decision, decidedSlots(decision), version);
  }

  private async decideRoll(
    channel: Channel,
    sessionId: string,
    breakKey: string,
    targetMs?: number,
  ): Promise<Decision> {
    const session = await this.sessions.live(sessionId);
    const avail = await this.schedules.rollAvail(channel, session, breakKey, { targetMs });
    if (!avail) throw new ApiError('NOT_FOUND', `The channel's schedule has no break ${breakKey}`);
    return this.justInTime.decide(avail, session);
  }
}
