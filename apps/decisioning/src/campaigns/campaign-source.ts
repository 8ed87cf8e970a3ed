import { Injectable } from '@nestjs/common';
import { cpmToMicros, MAX_PRICE_MICROS } from '#basics/units';
import {
  type Campaign,
  campaignTerms,
  type Creative,
  type Exclusion,
  isMediaCreative,
  isTagCreative,
  parseCustParams,
  toInlineAd,
  whyNotFor,
  whyNotOn,
} from '#domain/campaigns';
import { CampaignReader, RateReader } from '#shared/read-models';
import type { Avail } from '../demand/avail';
import type { Source, ViewerDemand } from '../demand/offer';
import type { Round } from '../demand/round';
import { creativeTerms, rotated } from './campaign-offer';
import { CampaignTags } from './campaign-tags';
import { claimOf } from './claim';
import { ReservationRepository } from './reservation.repository';

/** Each is stored in the viewer's explanation. */
const MAX_EXCLUSIONS = 20;

const ALL_BLOCKED: Exclusion = {
  reason: 'blocked_attribute',
  detail: 'each of its creatives has an attribute that the channel blocks',
};

/** A campaign that may run in this break, with what is the same for all of its viewers. */
function prepare(campaign: Campaign, creatives: Creative[], priceMicros: number) {
  const termsFor = creativeTerms.bind(undefined, campaign, priceMicros);
  return {
    campaign,
    ads: creatives.filter(isMediaCreative).map((each) => ({ ad: toInlineAd(campaign, each), terms: termsFor(each) })),
    tags: creatives.filter(isTagCreative).map((creative) => ({ creative, terms: termsFor(creative) })),
  };
}

type Running = ReturnType<typeof prepare>;
type Excluded = Source & Exclusion;

function refusalOf(campaign: Campaign, exclusion: Exclusion): Excluded {
  const { sourceKind, sourceId } = campaignTerms(campaign);
  return { sourceKind, sourceId, ...exclusion };
}

/** Enters a network's campaigns in viewers' competitions. Nothing is reserved until an ad has won. */
@Injectable()
export class CampaignSource {
  constructor(
    private readonly reader: CampaignReader,
    private readonly rates: RateReader,
    private readonly reservations: ReservationRepository,
    private readonly tags: CampaignTags,
  ) {}

  async ask(round: Round, viewers: ViewerDemand[]): Promise<void> {
    const { adTagParams } = round.avail;
    const { running, idle } = await this.judge(round.avail);
    if (running.length + idle.length === 0) return;

    const capped = running.filter(({ campaign }) => campaign.settings.frequencyCaps.length > 0);
    const claims = viewers.map(({ session }) => new Map(capped.map((each) => [each, claimOf(each.campaign, session)])));
    const history = await this.reservations.history(claims.flatMap((own) => [...own.values()]));

    const enter = (viewer: ViewerDemand, index: number): Promise<void> => {
      const { params, device } = viewer.session;
      const custParams = parseCustParams(params.cust_params, adTagParams.cust_params);
      const audience = { custParams, deviceType: device.type, country: device.country };
      const refusals: Excluded[] = [];
      const eligible = running.filter((each) => {
        const claim = claims[index]?.get(each);
        const exclusion = whyNotFor(each.campaign, audience) ?? (claim && history.capReached(claim, round.avail));
        if (exclusion) refusals.push(refusalOf(each.campaign, exclusion));
        return !exclusion;
      });
      for (const refusal of [...refusals, ...idle].slice(0, MAX_EXCLUSIONS)) viewer.refuse(refusal);

      const turn = Math.random();
      for (const { ad, terms } of eligible.flatMap(({ ads }) => rotated(ads, turn))) viewer.offer(ad, terms);
      return this.tags.ask(
        round,
        viewer,
        eligible.flatMap(({ tags }) => rotated(tags, turn)),
      );
    };
    await Promise.all(viewers.map(enter));
  }

  /** Sorts campaigns by what is the same for every viewer of the break. */
  private async judge({ channel, airMs }: Avail): Promise<{ running: Running[]; idle: Excluded[] }> {
    const { network, assetKey, settings } = channel;
    const [campaigns, rates] = await Promise.all([this.reader.active(network), this.rates.of(network)]);
    const running: Running[] = [];
    const idle: Excluded[] = [];
    // The newest first, as those are the ones that an operator looks for in a bounded explanation.
    for (const campaign of campaigns.toReversed()) {
      const { cpm, currency = settings.currency } = campaign.settings;
      const priceMicros = cpm && rates.convert(cpmToMicros(cpm), currency, settings.currency);
      const creatives = campaign.settings.creatives.filter(
        ({ attributes }) => !attributes?.some((each) => settings.auction.blockedAttributes?.includes(each)),
      );
      const exclusion = whyNotOn(campaign, { airMs, assetKey }) ?? (creatives.length === 0 ? ALL_BLOCKED : undefined);
      if (!exclusion && priceMicros !== undefined) {
        running.push(prepare(campaign, creatives, Math.min(priceMicros, MAX_PRICE_MICROS)));
      } else {
        const detail = `there is no rate from ${currency} to ${settings.currency}`;
        idle.push(refusalOf(campaign, exclusion ?? { reason: 'currency', detail }));
      }
    }
    return { running, idle };
  }
}
