import { Injectable } from '@nestjs/common';
import { type BreakKey, isCalledOff, isRollKey, parseLiveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import type { Session } from '#domain/sessions';
import { BreakReader, ChannelReader, DecisionReader, SessionReader } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import { type BreakToFill, liveBreakToFill } from '../demand/break-to-fill';
import { ScheduleService } from '../schedule/schedule.service';

type PodRequest = Payload<'pod.requested'> & { breakKey: BreakKey };

/** The time until a break is rounded up to this step, so that viewers who reach it close together share a batch. */
const AHEAD_STEP_MS = 5_000;

/** Decides the pods that the delivery service is waiting for. */
@Injectable()
export class PodRequestsService {
  constructor(
    private readonly sessions: SessionReader,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly schedules: ScheduleService,
    private readonly justInTime: JustInTimeDecider,
  ) {}

  /** Decides the pod just in time. Does nothing if it is already decided, or its session, channel or break is gone. */
  async decide(request: PodRequest): Promise<void> {
    const session = await this.sessions.current(request.sessionId);
    if (!session) return;
    const channel = await this.channels.byId(session.channelId);
    if (!channel || (await this.decisions.get(request))) return;
    const breakToFill = await this.findBreakToFill(channel, request, session);
    if (breakToFill) await this.justInTime.decide(breakToFill, session);
  }

  private async findBreakToFill(
    channel: Channel,
    request: PodRequest,
    session: Session,
  ): Promise<BreakToFill | undefined> {
    const aheadMs = Math.ceil(Math.max(0, request.aheadMs ?? 0) / AHEAD_STEP_MS) * AHEAD_STEP_MS;
    if (isRollKey(request.breakKey))
      return this.schedules.findPlacedRoll(channel, session, request.breakKey, { aheadMs });
    const breakId = parseLiveBreakKey(request.breakKey);
    const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
    if (liveBreak?.channelId !== channel.id || isCalledOff(liveBreak)) return undefined;
    const asRequested = {
      ...liveBreak,
      scte35: liveBreak.scte35 ?? request.scte35,
      detectedDurationMs: liveBreak.detectedDurationMs ?? request.durationMs,
      adTagParams: { ...(request.custParams && { cust_params: request.custParams }), ...liveBreak.adTagParams },
    };
    const breakToFill = liveBreakToFill(channel, asRequested, session, { whole: true });
    return { ...breakToFill, airMs: Math.max(breakToFill.airMs, Date.now() + aheadMs) };
  }
}
