import { Injectable } from '@nestjs/common';
import {
  adOf,
  type Campaign,
  type Exclusion,
  isMediaCreative,
  isTagCreative,
  parseCustParams,
  termsOf,
  whyNotFor,
  whyNotOn,
} from '#campaigns';
import { CampaignReader } from '#readers';
import type { Source, ViewerDemand } from '../demand/offer';
import type { Round } from '../demand/round';
import { campaignTerms, rotated } from './campaign-offer';
import { CampaignTags } from './campaign-tags';
import { ReservationRepository } from './reservation.repository';
import { claimOf } from './reservations';

/** Each is stored in the viewer's explanation. */
const MAX_EXCLUSIONS = 20;

/** A campaign that may run in this break, with what is the same for all of its viewers. */
function prepare(campaign: Campaign) {
  const { creatives } = campaign.settings;
  const termsFor = campaignTerms.bind(undefined, campaign);
  return {
    campaign,
    ads: creatives.filter(isMediaCreative).map((each) => ({ ad: adOf(campaign, each), terms: termsFor(each) })),
    tags: creatives.filter(isTagCreative).map((creative) => ({ creative, terms: termsFor(creative) })),
  };
}

function refusalOf(campaign: Campaign, exclusion: Exclusion): Source & Exclusion {
  const { sourceKind, sourceId } = termsOf(campaign);
  return { sourceKind, sourceId, ...exclusion };
}

/** Enters a network's campaigns in viewers' competitions. Nothing is reserved until an ad has won. */
@Injectable()
export class CampaignSource {
  constructor(
    private readonly reader: CampaignReader,
    private readonly reservations: ReservationRepository,
    private readonly tags: CampaignTags,
  ) {}

  async ask(round: Round, viewers: ViewerDemand[]): Promise<void> {
    const { channel, breakKey, airMs, adTagParams } = round.avail;
    const placement = { airMs, assetKey: channel.assetKey, currency: channel.settings.currency };
    // The newest first, as those are the ones that an operator looks for in a bounded explanation.
    const judged = (await this.reader.active(channel.network))
      .map((campaign) => ({ campaign, exclusion: whyNotOn(campaign, placement) }))
      .reverse();
    if (judged.length === 0) return;
    const running = judged.filter(({ exclusion }) => !exclusion).map(({ campaign }) => prepare(campaign));
    const idle = judged.flatMap(({ campaign, exclusion }) => (exclusion ? refusalOf(campaign, exclusion) : []));

    const capped = running.filter(({ campaign }) => campaign.settings.frequencyCaps.length > 0);
    const claims = viewers.map(({ session }) => new Map(capped.map((each) => [each, claimOf(each.campaign, session)])));
    const history = await this.reservations.history(
      breakKey,
      claims.flatMap((own) => [...own.values()]),
    );

    const enter = (viewer: ViewerDemand, index: number): Promise<void> => {
      const { params, device } = viewer.session;
      const custParams = parseCustParams(params.cust_params, adTagParams.cust_params);
      const audience = { custParams, deviceType: device.type, country: device.country };
      const refusals: typeof idle = [];
      const eligible = running.filter((each) => {
        const claim = claims[index]?.get(each);
        const exclusion = whyNotFor(each.campaign, audience) ?? (claim && history.capReached(claim, airMs));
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
}
