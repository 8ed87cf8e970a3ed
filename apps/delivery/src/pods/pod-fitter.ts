import { Injectable } from '@nestjs/common';
import { toMs } from '#basics/units';
import { isCalledOff, type LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import {
  type Decision,
  findCreativeMedia,
  type Fit,
  fitSlots,
  type HlsPod,
  listLeftOutAds,
  podStartMs,
  type Slot,
} from '#domain/decisions';
import { envelope, type LeftOutReason } from '#domain/events';
import { EventBus } from '#platform/bus';
import { AdJudge } from '#shared/given-pods';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import { publishAndPoll } from '../bus-requests/publish-and-poll';
import { CreativesService } from '../creatives/creatives.service';
import type { WantedPod } from './wanted-pod';

/** The time allowed on top of the channel's deadline, for the event and for storing and reading the decision. */
const TRANSIT_MS = 1_500;
const MAX_BREAK_MS = 3_600_000;

/** What a pod is fitted from. */
export interface FitInput {
  decision?: Decision;
  liveBreak?: LiveBreak;
  /** The slots that the viewer has already been given as VAST. No others can play. */
  vastSlots?: number[];
}

type Readiness = { key: string; durationMs: number } | LeftOutReason;

/** Gets a viewer's decision, and works out which of its ads can be played in the break as it really is. */
@Injectable()
export class PodFitter {
  /**
   * The last fit of each list of slots. Viewers with the same ads share one list, and nearly always need the same fit
   * as the viewer before them.
   */
  private readonly lastFits = new WeakMap<Slot[], { inputs: string; fit: Fit }>();

  constructor(
    private readonly bus: EventBus,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly creatives: CreativesService,
    private readonly judge: AdJudge,
  ) {}

  /**
   * Builds the pod from the ads that are still allowed, are packaged, and fit the break by their measured lengths. The
   * pod records why each other ad was left out.
   */
  async fit(wanted: WantedPod, { decision, liveBreak, vastSlots }: FitInput): Promise<HlsPod> {
    const { channel, aheadMs = 0, podServingRequest, missed } = wanted;
    const breakMs = Math.min(Math.round(wanted.breakMs), MAX_BREAK_MS);
    const nowMs = Date.now();
    // A pod with no ads normally leaves the programme playing. A pod-serving caller has already removed the programme
    // from the break, so its pod is filled with slate instead.
    const emptySlateMs = podServingRequest ? breakMs : 0;
    if (!decision) {
      const fallback = missed ? 'missed' : 'no_decision';
      return { format: 'hls', breakMs, ads: [], slateMs: emptySlateMs, leftOut: [], fallback, fixedMs: nowMs };
    }

    const { slots, decidedMs, reporting } = decision;
    const playMs = liveBreak ? podStartMs(liveBreak, nowMs + aheadMs) : nowMs + aheadMs;
    const verdict = await this.judge.judge(decision, { channel, liveBreak, playMs });
    const states = await Promise.all(
      slots.map(async (slot, index) => {
        if (vastSlots && !vastSlots.includes(index)) return 'not_in_vast';
        return verdict.reasons[index] ?? this.checkMedia(wanted, decision, slot, index);
      }),
    );
    const lengthsMs = states.map((state) => (typeof state === 'string' ? undefined : state.durationMs));
    const fit = this.fitSlotsCached(decision, channel, breakMs, lengthsMs, playMs);
    const ads = fit.slots.flatMap((slot) => {
      const state = states[slot];
      return typeof state === 'object' ? { slot, creativeId: slots[slot]?.creativeId ?? '', ...state } : [];
    });
    const reasons = states.map((state, slot) =>
      typeof state === 'string' ? state : fit.expired.includes(slot) ? 'expired' : undefined,
    );
    const filledMs = ads.reduce((sum, { durationMs }) => sum + durationMs, 0);
    const slateMs = wanted.withSlate ? Math.max(0, breakMs - filledMs) : ads.length === 0 ? emptySlateMs : 0;
    const leftOut = listLeftOutAds(decision, fit.slots, reasons);
    return { format: 'hls', breakMs, ads, slateMs, leftOut, fixedMs: nowMs, decision: { decidedMs, reporting } };
  }

  findDecision({ session, breakKey }: WantedPod): Decision | Promise<Decision | undefined> {
    return this.decisions.get({ sessionId: session.id, breakKey });
  }

  /**
   * Returns the stored decision, or else asks the decisioning service for one just in time and waits for it. Returns
   * undefined if the break was missed or called off, or if no decision comes in time.
   */
  async findOrRequestDecision(wanted: WantedPod, liveBreak?: LiveBreak): Promise<Decision | undefined> {
    const { channel, session, breakKey, missed, podServingRequest, aheadMs } = wanted;
    if (missed) return undefined;
    const stored = await this.findDecision(wanted);
    if (stored || (liveBreak && isCalledOff(liveBreak))) return stored;
    const request = {
      channelId: channel.id,
      sessionId: session.id,
      breakKey,
      aheadMs,
      ...podServingRequest,
      airing: false,
    };
    const event = envelope('pod.requested', session.id, request);
    const timeoutMs = toMs(channel.settings.justInTimeDeadline) + TRANSIT_MS;
    return publishAndPoll(this.bus, event, () => this.findDecision(wanted), timeoutMs);
  }

  private fitSlotsCached(
    decision: Decision,
    channel: Channel,
    breakMs: number,
    lengthsMs: (number | undefined)[],
    playMs: number,
  ) {
    const mayExpire = decision.slots.some(({ expiresMs }) => expiresMs !== undefined);
    const inputs = `${channel.id}/${channel.revision}/${breakMs}/${mayExpire ? playMs : ''}/${lengthsMs.join()}`;
    const last = this.lastFits.get(decision.slots);
    if (last?.inputs === inputs) return last.fit;
    const fit = fitSlots(decision, channel, breakMs, lengthsMs, playMs);
    this.lastFits.set(decision.slots, { inputs, fit });
    return fit;
  }

  /** Returns the slot's packaged file, or the reason why it cannot be played. */
  private async checkMedia(wanted: WantedPod, decision: Decision, slot: Slot, index: number): Promise<Readiness> {
    const media = findCreativeMedia(wanted.channel, slot, await this.templates.ad(decision, index));
    if (!media) return 'no_media';
    const packaged = await this.creatives.findOrPackage(wanted.channel, media, wanted.profiles);
    return packaged ?? ((await this.creatives.hasFailed(wanted.channel, media)) ? 'media_failed' : 'not_ready');
  }
}
