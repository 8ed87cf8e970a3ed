import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { currentBreak, isCalledOff, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { decidedSlots, type Decision } from '#domain/decisions';
import { vastDocument, type VastVersion } from '#formats/vast';
import { Config } from '#platform/config';
import { LoadShedder, toUtf8, type Utf8 } from '#platform/http';
import { PodRequestCounter } from '#shared/given-pods';
import { unknownSession } from '#shared/playback';
import { BreakReader, ChannelReader, DecisionReader, unknownBreak } from '#shared/read-models';
import { JustInTimeDecider } from '../decisions/just-in-time-decider';
import { liveBreakToFill } from '../demand/break-to-fill';
import { SessionActivityRecorder } from '../sessions/session-activity-recorder';
import { parseSessionIdOrThrow, SessionsService } from '../sessions/sessions.service';
import { PodGiver } from './pod-giver';
import { VastRenderer } from './vast-renderer';

/** Over Kafka, a player can see a cue in the stream a moment before the cue has become a break. */
const CUE_TRANSIT_MS = 500;
const CUE_POLL_MS = 25;

const emptyPod = (version: VastVersion): Utf8 => toUtf8(vastDocument([], version));

/** Serves a session's pod for a live break: the prefetched one if there is one, or else one decided just in time. */
@Injectable()
export class LivePodService {
  constructor(
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly sessions: SessionsService,
    private readonly justInTime: JustInTimeDecider,
    private readonly giver: PodGiver,
    private readonly renderer: VastRenderer,
    private readonly activity: SessionActivityRecorder,
    private readonly requestCounter: PodRequestCounter,
    private readonly shedder: LoadShedder,
  ) {}

  /**
   * Returns the pod as VAST. A warm-up request gets the stored pod, if there is one, and nothing is recorded for it.
   */
  async serve(sessionId: string, adBreakId: string, version: VastVersion, isWarmUp: boolean): Promise<Utf8> {
    const channel = await this.channels.byId(parseSessionIdOrThrow(sessionId).channelId);
    if (!channel) throw unknownSession();
    const liveBreak = await (adBreakId === 'current'
      ? this.findCurrentBreak(channel)
      : this.breaks.namedEvenIfDeleted(channel.id, adBreakId));
    // A stored decision shows that the session is real, so the session itself is read only when there is none.
    const isOn = liveBreak && !isCalledOff(liveBreak);
    const stored = !isOn ? undefined : await this.decisions.get({ sessionId, breakKey: liveBreakKey(liveBreak) });
    if (isWarmUp) return stored ? this.renderer.render(stored, decidedSlots(stored), version) : emptyPod(version);

    const decision = stored ?? (await this.decideNow(channel, sessionId, adBreakId, liveBreak));
    this.activity.markSeen(channel, sessionId);
    if (!decision || !liveBreak) return emptyPod(version);
    this.requestCounter.count(channel.id, decision.breakKey);
    const given = await this.giver.giveLive(decision, channel, liveBreak);
    return this.renderer.render(given.decision, given.slotIndexes, version);
  }

  /** Decides the pod just in time. Returns undefined if there is no current break, or the break was called off. */
  private async decideNow(
    channel: Channel,
    sessionId: string,
    adBreakId: string,
    liveBreak?: LiveBreak,
  ): Promise<Decision | undefined> {
    // Overload is checked before the session is read, so that a refusal costs as little as possible.
    const refusal = liveBreak && this.shedder.checkCapacity();
    if (refusal) throw refusal;
    const session = await this.sessions.requireUnexpired(sessionId);
    if (!liveBreak && adBreakId !== 'current') throw unknownBreak(adBreakId);
    if (!liveBreak || isCalledOff(liveBreak)) return undefined;
    return this.justInTime.decide(liveBreakToFill(channel, liveBreak, session), session);
  }

  private async findCurrentBreak(channel: Channel): Promise<LiveBreak | undefined> {
    for (let waitedMs = 0; ; waitedMs += CUE_POLL_MS) {
      const found = currentBreak(await this.breaks.recent(channel.id), Date.now(), channel.settings);
      if (found || !this.config.kafka || waitedMs >= CUE_TRANSIT_MS) return found;
      await sleep(CUE_POLL_MS);
    }
  }
}
