import { Injectable } from '@nestjs/common';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import {
  buildPodRules,
  type Decision,
  type DecisionKey,
  decisionKeyText,
  givenSlots,
  type Slot,
} from '#domain/decisions';
import { type CallDisclosure, Disclosure, type Partner } from '#domain/disclosure';
import { type Ad, deriveAdServingId, type MacroContext } from '#formats/vast';
import type { Sql } from '#platform/database';
import { GivenPodRepository } from '#shared/given-pods';
import { BreakReader, ChannelReader, DecisionReader, SessionReader, TemplateReader } from '#shared/read-models';

/** Matches the macros whose value is the ad's position in its pod. */
const POD_SEQUENCE_MACRO = /podsequence|adcount/i;

/** The macro values that depend on the event for which a URL is called. */
type EventFacts = Partial<Pick<MacroContext, 'nowMs' | 'random' | 'adPlayheadMs' | 'errorCode' | 'reason'>>;

/** An ad as one viewer was given it. */
export interface GivenAd {
  ad: Ad;
  durationMs: number;
  /** Returns the macro values and headers for a call to one of the ad's URLs, as far as the viewer's consent allows. */
  disclose(url: string, event?: EventFacts): CallDisclosure;
}

/**
 * Returns the ad server or bidder that an ad came from. A vendor id that was stored with the ad comes first, so it
 * holds even if the source has since been changed or removed.
 */
function findPartner({ settings }: Channel, { sourceKind, sourceId, vendorId }: Slot): Partner {
  const partners = sourceKind === 'adServer' ? settings.adServers : sourceKind === 'bidder' ? settings.bidders : [];
  const partner = partners.find(({ id }) => id === sourceId);
  return { url: partner?.url, vendorId: vendorId ?? partner?.vendorId };
}

/**
 * Rebuilds one ad of a viewer's pod from the stored decision, together with what its URLs may be told of the viewer.
 */
@Injectable()
export class GivenAdFinder {
  constructor(
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly sessions: SessionReader,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly givenPods: GivenPodRepository,
  ) {}

  /**
   * Returns the ad in a slot of a decision, or undefined once the viewer's data has expired or been erased. A caller
   * that is in a transaction passes it, and the given pod is then read through it.
   */
  async find(key: DecisionKey, slotIndex: number, transaction?: Sql): Promise<GivenAd | undefined> {
    const [decision, session] = await Promise.all([this.decisions.get(key), this.sessions.get(key.sessionId)]);
    const slot = decision?.slots[slotIndex];
    if (!decision || !session || !slot) return undefined;
    const breakId = parseLiveBreakKey(key.breakKey);
    const [ad, channel, liveBreak] = await Promise.all([
      this.templates.ad(decision, slotIndex),
      this.channels.byIdEvenIfDeleted(session.channelId),
      breakId === undefined ? undefined : this.breaks.byId(breakId),
    ]);
    if (!channel) return undefined;
    const disclosedBreak = {
      channel,
      breakKey: key.breakKey,
      rules: buildPodRules(channel, decision.podTemplate, decision.targetMs),
      position: decision.position ?? 'mid',
      isPrefetch: decision.timing === 'prefetched',
      sequence: liveBreak?.sequence,
      scte35: liveBreak?.scte35,
      macros: liveBreak?.macros,
      adTagParams: liveBreak?.adTagParams,
    } as const;
    const disclosure = new Disclosure(disclosedBreak, session, findPartner(channel, slot));
    const podSequence = await this.findPodSequence(decision, slotIndex, transaction);
    const adServingId = ad.adServingId ?? deriveAdServingId(key, slotIndex);
    return {
      ad,
      durationMs: slot.durationMs,
      disclose: (url, event) => disclosure.forCall(url, { ad, adServingId, podSequence, ...event }),
    };
  }

  /**
   * Returns the ad's position in the given pod, counted from 1, or undefined if it is not in the pod. The given pod may
   * differ from the decided one and costs a query, so this also returns undefined for an ad with no macro for it.
   */
  private async findPodSequence(decision: Decision, slot: number, transaction?: Sql): Promise<number | undefined> {
    if (!decision.values[slot]?.some((value) => POD_SEQUENCE_MACRO.test(value))) return undefined;
    const pod = (await this.givenPods.find([decision], transaction)).get(decisionKeyText(decision));
    const given = pod?.hls ?? pod?.first;
    const index = given ? givenSlots(given).indexOf(slot) : slot < decision.podLength ? slot : -1;
    return index < 0 ? undefined : index + 1;
  }
}
