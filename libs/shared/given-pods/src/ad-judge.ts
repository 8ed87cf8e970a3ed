import { Injectable } from '@nestjs/common';
import { isCalledOff, type LiveBreak } from '#domain/breaks';
import {
  type Campaign,
  campaignStateAt,
  findBreakExclusion,
  findGoalExclusion,
  findViewerExclusion,
  needsReservation,
  parseCustParams,
} from '#domain/campaigns';
import type { Channel } from '#domain/channels';
import { buildPodRules, type Decision, isCampaignAd, type Slot } from '#domain/decisions';
import type { LeftOutReason } from '#domain/events';
import { solvePod } from '#domain/pods';
import { findBlock } from '#formats/vast';
import { CampaignReader, SessionReader } from '#shared/read-models';
import { reservationsHaveEnded } from '#shared/reservations';

/** Where and when a pod would play. A roll or an ad tag has no `liveBreak`. */
export interface Airing {
  channel: Channel;
  liveBreak?: LiveBreak;
  playMs: number;
}

export interface Verdict {
  /** For each slot, this says why its ad may no longer be given. Expiry is judged later, when the pod is fitted. */
  reasons: (LeftOutReason | undefined)[];
  /**
   * This is true if the channel or a campaign has been edited since the decision, so an earlier verdict may have
   * differed.
   */
  isEdited: boolean;
}

function hasSource({ settings }: Channel, { sourceKind, sourceId }: Slot): boolean {
  if (sourceKind !== 'adServer' && sourceKind !== 'bidder') return true;
  return (sourceKind === 'adServer' ? settings.adServers : settings.bidders).some(({ id }) => id === sourceId);
}

/** Lists the decided ads that break the channel's present floors, duration limits, ad count or separation rules. */
function slotsAgainstRules(decision: Decision, channel: Channel): number[] {
  const candidates = decision.slots
    .slice(0, decision.podLength)
    .flatMap(({ sourceKind, rules, priceMicros, durationMs }, slotIndex) => {
      // A price in a currency that the channel no longer uses cannot be compared with its floors.
      const floorExempt = rules.floorExempt || decision.currency !== channel.settings.currency;
      return sourceKind === 'bumper' ? [] : { ...rules, id: String(slotIndex), priceMicros, durationMs, floorExempt };
    });
  const wholeMs = candidates.reduce((sum, { durationMs }) => sum + durationMs, 0);
  const rules = { ...buildPodRules(channel, decision.podTemplate, wholeMs), openingBumperMs: 0, closingBumperMs: 0 };
  return solvePod(candidates, rules).losers.map(({ candidate }) => Number(candidate.id));
}

/** Judges a decision's ads again at the moment they are given, by the rules that made them eligible. */
@Injectable()
export class AdJudge {
  private readonly indexes = new WeakMap<Campaign[], Map<string, Campaign>>();

  constructor(
    private readonly campaigns: CampaignReader,
    private readonly sessions: SessionReader,
  ) {}

  async judge(decision: Decision, airing: Airing): Promise<Verdict> {
    const { slots } = decision;
    if (airing.liveBreak && isCalledOff(airing.liveBreak))
      return { reasons: slots.map(() => 'called_off'), isEdited: true };
    const verdict: Verdict = { reasons: [], isEdited: decision.channelRevision !== airing.channel.revision };
    if (verdict.isEdited) judgeByChannel(decision, airing, verdict);
    if (slots.some(isCampaignAd)) await this.judgeByCampaigns(decision, airing, verdict);
    return verdict;
  }

  /** Lists the slots of campaigns whose goals are used up by their impressions and by other viewers' reservations. */
  async slotsPastGoal({ slots }: Decision, channel: Channel): Promise<number[]> {
    const running = this.byId(await this.campaigns.active(channel.network));
    return slots.flatMap((slot, index) => {
      const campaign = isCampaignAd(slot) ? running.get(slot.sourceId) : undefined;
      return campaign && findGoalExclusion(campaign, Date.now())?.reason === 'goal_reached' ? index : [];
    });
  }

  private async judgeByCampaigns(decision: Decision, airing: Airing, verdict: Verdict): Promise<void> {
    const running = this.byId(await this.campaigns.active(airing.channel.network));
    const { liveBreak } = airing;
    const isUnreserved = decision.timing === 'prefetched' && liveBreak && reservationsHaveEnded(liveBreak, Date.now());
    let offsetMs = 0;
    for (const [index, slot] of decision.slots.entries()) {
      // A spare's place is not known yet, so it is judged at the start of the pod.
      const atMs = airing.playMs + (index < decision.podLength ? offsetMs : 0);
      offsetMs += slot.durationMs;
      if (!isCampaignAd(slot)) continue;
      const campaign = running.get(slot.sourceId);
      const isEdited = campaign?.revision !== slot.campaignRevision;
      verdict.isEdited ||= isEdited;
      // A campaign that is newer than the decision has only taken the id of one that was deleted.
      if (!campaign || (isEdited && campaign.createdMs > decision.decidedMs))
        verdict.reasons[index] = 'campaign_stopped';
      else {
        verdict.reasons[index] ??= whyNotNow(campaign, atMs);
        if (isUnreserved && needsReservation(campaign)) verdict.reasons[index] ??= 'reservation_lapsed';
        if (isEdited) verdict.reasons[index] ??= await this.whyNotAsEdited(campaign, slot, decision, airing);
      }
    }
  }

  private async whyNotAsEdited(campaign: Campaign, slot: Slot, { sessionId }: Decision, airing: Airing) {
    const { channel, liveBreak, playMs } = airing;
    if (!campaign.settings.creatives.some(({ id }) => id === slot.creativeId)) return 'creative_removed';
    if (findBreakExclusion(campaign, { airMs: playMs, assetKey: channel.assetKey })?.reason === 'targeting')
      return 'targeting';
    const session = await this.sessions.get(sessionId);
    if (!session) return undefined;
    const custParams = parseCustParams(session.params.cust_params, liveBreak?.adTagParams.cust_params);
    const { type: deviceType, country } = session.device;
    return findViewerExclusion(campaign, { custParams, deviceType, country }) ? 'targeting' : undefined;
  }

  private byId(campaigns: Campaign[]): Map<string, Campaign> {
    let index = this.indexes.get(campaigns);
    if (!index) this.indexes.set(campaigns, (index = new Map(campaigns.map((each) => [each.id, each]))));
    return index;
  }
}

/** Tells why a campaign cannot run at a time. Reservations do not count toward its goal here, since this ad has one. */
function whyNotNow(campaign: Campaign, atMs: number): LeftOutReason | undefined {
  const state = campaignStateAt(campaign, atMs);
  if (state === 'active') return undefined;
  return state === 'completed' ? 'goal_reached' : 'flight';
}

/** A roll may bring a source and rules of its own, so for a roll only blocks are judged. */
function judgeByChannel(decision: Decision, { channel, liveBreak }: Airing, { reasons }: Verdict): void {
  decision.slots.forEach((slot, index) => {
    if (findBlock(channel.settings.auction, slot.rules)) reasons[index] = 'blocked';
    else if (liveBreak && !hasSource(channel, slot)) reasons[index] = 'source_removed';
  });
  if (liveBreak) for (const slotIndex of slotsAgainstRules(decision, channel)) reasons[slotIndex] ??= 'pod_rules';
}
