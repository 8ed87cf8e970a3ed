import { Injectable } from '@nestjs/common';
import { type BreakKey, isCalledOff, isRollKey, parseLiveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import type { Session } from '#domain/sessions';
import { BreakReader, ChannelReader, DecisionReader } from '#shared/read-models';
import { JustInTime } from '../decisions/just-in-time';
import { type Avail, liveAvail } from '../demand/avail';
import { Schedules } from '../schedule/schedules';

export type PodRequest = Payload<'pod.requested'> & { breakKey: BreakKey };

/** Viewers who reach a break at about the same time are still decided together. */
const AHEAD_STEP_MS = 5_000;

/** Decides the pods that the delivery service is waiting for. */
@Injectable()
export class RequestedPods {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly schedules: Schedules,
    private readonly justInTime: JustInTime,
  ) {}

  async decide(request: PodRequest, session: Session): Promise<void> {
    const channel = await this.channels.byId(session.channelId);
    if (!channel || (await this.decisions.get(request))) return;
    const avail = await this.availOf(channel, request, session);
    if (avail) await this.justInTime.decide(avail, session);
  }

  private async availOf(channel: Channel, request: PodRequest, session: Session): Promise<Avail | undefined> {
    const aheadMs = Math.ceil(Math.max(0, request.aheadMs ?? 0) / AHEAD_STEP_MS) * AHEAD_STEP_MS;
    if (isRollKey(request.breakKey)) return this.schedules.rollAvail(channel, session, request.breakKey, { aheadMs });
    const breakId = parseLiveBreakKey(request.breakKey);
    const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
    if (liveBreak?.channelId !== channel.id || isCalledOff(liveBreak)) return undefined;
    const asked = {
      ...liveBreak,
      scte35: liveBreak.scte35 ?? request.scte35,
      detectedDurationMs: liveBreak.detectedDurationMs ?? request.durationMs,
      adTagParams: { ...(request.custParams && { cust_params: request.custParams }), ...liveBreak.adTagParams },
    };
    const avail = liveAvail(channel, asked, session, { whole: true });
    return { ...avail, airMs: Math.max(avail.airMs, Date.now() + aheadMs) };
  }
}
