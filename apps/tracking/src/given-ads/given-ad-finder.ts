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
import { type Disclosed, Disclosure, type Partner } from '#domain/disclosure';
import { type Ad, adServingIdOf, type MacroContext } from '#formats/vast';
import type { Sql } from '#platform/database';
import { GivenPodRepository } from '#shared/given-pods';
import { BreakReader, ChannelReader, DecisionReader, SessionReader, TemplateReader } from '#shared/read-models';

const POD_SEQUENCE_MACRO = /podsequence|adcount/i;

/** What is known of the event that a URL is called for. */
type EventFacts = Partial<Pick<MacroContext, 'nowMs' | 'random' | 'adPlayheadMs' | 'errorCode' | 'reason'>>;

/** An ad as one viewer was given it. */
export interface GivenAd {
  ad: Ad;
  durationMs: number;
  /** What the owner of one of the ad's URLs may learn of the viewer. */
  disclose(url: string, event?: EventFacts): Disclosed;
}

/** The vendor id that was stored with the ad holds even if its source has since been changed or removed. */
function findPartner({ settings }: Channel, { sourceKind, sourceId, vendorId }: Slot): Partner {
  const partners = sourceKind === 'adServer' ? settings.adServers : sourceKind === 'bidder' ? settings.bidders : [];
  const partner = partners.find(({ id }) => id === sourceId);
  return { url: partner?.url, vendorId: vendorId ?? partner?.vendorId };
}

@Injectable()
export class GivenAdFinder {
  constructor(
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly sessions: SessionReader,
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly given: GivenPodRepository,
  ) {}

  /** Nothing once the viewer's data has expired or been erased. */
  async find(key: DecisionKey, index: number, sql?: Sql): Promise<GivenAd | undefined> {
    const [decision, session] = await Promise.all([this.decisions.get(key), this.sessions.get(key.sessionId)]);
    const slot = decision?.slots[index];
    if (!decision || !session || !slot) return undefined;
    const breakId = parseLiveBreakKey(key.breakKey);
    const [ad, channel, liveBreak] = await Promise.all([
      this.templates.ad(decision, index),
      this.channels.byIdEvenIfDeleted(session.channelId),
      breakId === undefined ? undefined : this.breaks.byId(breakId),
    ]);
    if (!channel) return undefined;
    const about = {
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
    const disclosure = new Disclosure(about, session, findPartner(channel, slot));
    const podSequence = await this.findPodSequence(decision, index, sql);
    const adServingId = ad.adServingId ?? adServingIdOf(key, index);
    return {
      ad,
      durationMs: slot.durationMs,
      disclose: (url, event) => disclosure.to(url, { ad, adServingId, podSequence, ...event }),
    };
  }

  /** From 1. A pod may have been given otherwise than it was decided, but that is read only for an ad that asks. */
  private async findPodSequence(decision: Decision, slot: number, sql?: Sql): Promise<number | undefined> {
    if (!decision.values[slot]?.some((value) => POD_SEQUENCE_MACRO.test(value))) return undefined;
    const pod = (await this.given.find([decision], sql)).get(decisionKeyText(decision));
    const given = pod?.hls ?? pod?.first;
    const index = given ? givenSlots(given).indexOf(slot) : slot < decision.podLength ? slot : -1;
    return index < 0 ? undefined : index + 1;
  }
}
