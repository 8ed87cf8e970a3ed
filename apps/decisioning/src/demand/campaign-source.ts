import { Injectable } from '@nestjs/common';
import { cpmToMicros, MAX_PRICE_MICROS } from '#basics/units';
import {
  type Campaign,
  type CampaignExclusion,
  campaignTerms,
  type Creative,
  findBreakExclusion,
  findViewerExclusion,
  isMediaCreative,
  isTagCreative,
  parseCustParams,
  toInlineAd,
} from '#domain/campaigns';
import { CampaignReader, ExchangeRateReader } from '#shared/read-models';
import { ReservationRepository, toReservationRequest } from '#shared/reservations';
import type { BreakToFill } from './break-to-fill';
import { CampaignTagCaller } from './campaign-tag-caller';
import { creativeTerms } from './creative-terms';
import { DecisionBatch } from './decision-batch';
import type { Source } from './source-call';
import { ViewerDemand } from './viewer-demand';

/** Each exclusion is stored in the viewer's explanation, so their number is bounded. */
const MAX_EXCLUSIONS = 20;

const ALL_BLOCKED: CampaignExclusion = {
  reason: 'blocked_attribute',
  detail: 'each of its creatives has an attribute that the channel blocks',
};

/** Prepares a campaign that may run in this break: its ads, tags and terms, which are the same for every viewer. */
function toEligibleCampaign(campaign: Campaign, creatives: Creative[], priceMicros: number) {
  const termsFor = creativeTerms.bind(undefined, campaign, priceMicros);
  return {
    campaign,
    ads: creatives.filter(isMediaCreative).map((each) => ({ ad: toInlineAd(campaign, each), terms: termsFor(each) })),
    tags: creatives.filter(isTagCreative).map((creative) => ({ creative, terms: termsFor(creative) })),
  };
}

type EligibleCampaign = ReturnType<typeof toEligibleCampaign>;
type CampaignRefusal = Source & CampaignExclusion;

function toRefusal(campaign: Campaign, exclusion: CampaignExclusion): CampaignRefusal {
  const { sourceKind, sourceId } = campaignTerms(campaign);
  return { sourceKind, sourceId, ...exclusion };
}

/** Returns the list rotated to start at a random place, so that creatives which tie take turns. */
function rotated<Item>(items: Item[], random: number): Item[] {
  const start = Math.floor(random * items.length);
  return start === 0 ? items : [...items.slice(start), ...items.slice(0, start)];
}

/** Adds the ads of a network's eligible campaigns to each viewer's candidates. Nothing is reserved until an ad wins. */
@Injectable()
export class CampaignSource {
  constructor(
    private readonly reader: CampaignReader,
    private readonly rates: ExchangeRateReader,
    private readonly reservations: ReservationRepository,
    private readonly tags: CampaignTagCaller,
  ) {}

  async ask(batch: DecisionBatch, demands: ViewerDemand[]): Promise<void> {
    const { adTagParams } = batch.breakToFill;
    const { eligibleInBreak, excludedFromBreak } = await this.screenForBreak(batch.breakToFill);
    if (eligibleInBreak.length + excludedFromBreak.length === 0) return;

    const capped = eligibleInBreak.filter(({ campaign }) => campaign.settings.frequencyCaps.length > 0);
    const requests = demands.map(
      ({ session }) => new Map(capped.map((each) => [each, toReservationRequest(each.campaign, session)])),
    );
    const history = await this.reservations.readHistory(requests.flatMap((own) => [...own.values()]));

    const addCandidates = (demand: ViewerDemand, index: number): Promise<void> => {
      const { params, device } = demand.session;
      const custParams = parseCustParams(params.cust_params, adTagParams.cust_params);
      const audience = { custParams, deviceType: device.type, country: device.country };
      const refusals: CampaignRefusal[] = [];
      const eligible = eligibleInBreak.filter((each) => {
        const request = requests[index]?.get(each);
        const exclusion =
          findViewerExclusion(each.campaign, audience) ??
          (request && history.findReachedCap(request, batch.breakToFill));
        if (exclusion) refusals.push(toRefusal(each.campaign, exclusion));
        return !exclusion;
      });
      for (const refusal of [...refusals, ...excludedFromBreak].slice(0, MAX_EXCLUSIONS)) demand.refuse(refusal);

      const rotation = Math.random();
      for (const { ad, terms } of eligible.flatMap(({ ads }) => rotated(ads, rotation))) demand.addCandidate(ad, terms);
      return this.tags.ask(
        batch,
        demand,
        eligible.flatMap(({ tags }) => rotated(tags, rotation)),
      );
    };
    await Promise.all(demands.map(addCandidates));
  }

  /** Divides the campaigns into eligible and excluded, by the rules that do not depend on the viewer. */
  private async screenForBreak({
    channel,
    airMs,
  }: BreakToFill): Promise<{ eligibleInBreak: EligibleCampaign[]; excludedFromBreak: CampaignRefusal[] }> {
    const { network, assetKey, settings } = channel;
    const [campaigns, rates] = await Promise.all([this.reader.active(network), this.rates.ofNetwork(network)]);
    const eligibleInBreak: EligibleCampaign[] = [];
    const excludedFromBreak: CampaignRefusal[] = [];
    // The newest go first, because an explanation lists only so many, and an operator looks for those.
    for (const campaign of campaigns.toReversed()) {
      const { cpm, currency = settings.currency } = campaign.settings;
      const priceMicros = cpm && rates.convert(cpmToMicros(cpm), currency, settings.currency);
      const creatives = campaign.settings.creatives.filter(
        ({ attributes }) => !attributes?.some((each) => settings.auction.blockedAttributes?.includes(each)),
      );
      const exclusion =
        findBreakExclusion(campaign, { airMs, assetKey }) ?? (creatives.length === 0 ? ALL_BLOCKED : undefined);
      if (!exclusion && priceMicros !== undefined) {
        eligibleInBreak.push(toEligibleCampaign(campaign, creatives, Math.min(priceMicros, MAX_PRICE_MICROS)));
      } else {
        const detail = `there is no rate from ${currency} to ${settings.currency}`;
        excludedFromBreak.push(toRefusal(campaign, exclusion ?? { reason: 'currency', detail }));
      }
    }
    return { eligibleInBreak, excludedFromBreak };
  }
}
