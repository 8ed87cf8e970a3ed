import { Injectable } from '@nestjs/common';
import type { SessionRef } from '#beacons';
import { EventBus } from '#bus';
import type { Channel } from '#channels';
import { envelope, type Payload } from '#events';
import { type Decision, DecisionReader, type Slot, TemplateReader } from '#readers';
import { creativeMediaOf, fitSlots, hasExpired } from '#serving';
import { toMs } from '#units';
import { askAndPoll } from '../ask-and-poll';
import { Creatives } from '../creatives/creatives';
import type { Profiles } from '../media/profiles';
import type { PodRecord } from './fixed-pod';

/** Beyond the channel's own deadline: for the event, and for storing and reading the decision. */
const TRANSIT_MS = 1_500;
const MAX_BREAK_MS = 3_600_000;

export interface WantedPod {
  channel: Channel;
  session: SessionRef;
  breakKey: string;
  /** The real length of the break, or of what is left of it. */
  breakMs: number;
  /** An ad must be ready in all of these. */
  profiles: Profiles;
  withSlate: boolean;
  /** The break has already slid out of the viewer's window. */
  missed?: boolean;
  /** What a pod-serving request says of the break. */
  asked?: Pick<Payload<'pod.requested'>, 'custParams' | 'scte35' | 'durationMs'>;
}

type Reason = PodRecord['leftOut'][number]['reason'];
type Readiness = { key: string; durationMs: number } | Reason;

/** Works out what a viewer can be shown of their decision. */
@Injectable()
export class PodChooser {
  /** Viewers with the same ads share one list of slots, and nearly always want the same fit of it as the last did. */
  private readonly lastFits = new WeakMap<Slot[], { terms: string; chosen: number[] }>();

  constructor(
    private readonly bus: EventBus,
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly creatives: Creatives,
  ) {}

  async choose(wanted: WantedPod, decision: Decision | undefined): Promise<PodRecord> {
    const breakMs = Math.min(Math.round(wanted.breakMs), MAX_BREAK_MS);
    const fixedMs = Date.now();
    if (!decision) {
      return { breakMs, ads: [], slateMs: 0, leftOut: [], fallback: wanted.missed ? 'missed' : 'no_decision', fixedMs };
    }

    const { slots, podLength, decidedMs, reporting } = decision;
    const states = await Promise.all(slots.map((slot, index) => this.readiness(wanted, decision, slot, index)));
    const lengthsMs = states.map((state) => (typeof state === 'string' ? undefined : state.durationMs));
    const chosen = this.fit(decision, wanted.channel, breakMs, lengthsMs);
    const ads = chosen.flatMap((slot) => {
      const state = states[slot];
      return typeof state === 'object' ? { slot, creativeId: slots[slot]?.creativeId ?? '', ...state } : [];
    });
    const leftOut = slots.slice(0, podLength).flatMap(({ creativeId }, slot) => {
      const state = states[slot];
      const reason: Reason = typeof state === 'string' ? state : 'did_not_fit';
      return chosen.includes(slot) ? [] : { slot, creativeId, reason };
    });
    const filledMs = ads.reduce((sum, { durationMs }) => sum + durationMs, 0);
    const slateMs = wanted.withSlate ? Math.max(0, breakMs - filledMs) : 0;
    return { breakMs, ads, slateMs, leftOut, fixedMs, decision: { decidedMs, reporting } };
  }

  storedDecision({ session, breakKey }: WantedPod): Decision | Promise<Decision | undefined> {
    return this.decisions.get({ sessionId: session.id, breakKey });
  }

  /** Asks for one if none is stored. */
  async decisionFor(wanted: WantedPod): Promise<Decision | undefined> {
    const { channel, session, breakKey, missed, asked } = wanted;
    if (missed) return undefined;
    const stored = await this.storedDecision(wanted);
    if (stored) return stored;
    const request = { channelId: channel.id, sessionId: session.id, breakKey, ...asked, airing: false };
    const event = envelope('pod.requested', session.id, request);
    const timeoutMs = toMs(channel.settings.justInTimeDeadline) + TRANSIT_MS;
    return askAndPoll(this.bus.publish([event]), () => this.storedDecision(wanted), timeoutMs);
  }

  private fit(decision: Decision, channel: Channel, breakMs: number, lengthsMs: (number | undefined)[]): number[] {
    const terms = `${channel.id}/${channel.revision}/${breakMs}/${lengthsMs.join()}`;
    const last = this.lastFits.get(decision.slots);
    if (last?.terms === terms) return last.chosen;
    const chosen = fitSlots(decision, channel, breakMs, lengthsMs);
    this.lastFits.set(decision.slots, { terms, chosen });
    return chosen;
  }

  private async readiness(wanted: WantedPod, decision: Decision, slot: Slot, index: number): Promise<Readiness> {
    if (hasExpired(slot, Date.now())) return 'expired';
    const media = creativeMediaOf(wanted.channel, slot, await this.templates.ad(decision, index));
    if (!media) return 'no_media';
    const durationMs = await this.creatives.lengthOf(wanted.channel, media, wanted.profiles);
    return durationMs === undefined ? 'not_ready' : { key: media.key, durationMs };
  }
}
