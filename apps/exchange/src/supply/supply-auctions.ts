import { Injectable } from '@nestjs/common';
import { needsReservation } from '#domain/campaigns';
import type { BidRequest } from '#formats/openrtb';
import { CampaignReader, RateReader } from '#shared/read-models';
import { SupplyReservationRepository } from '#shared/reservations';
import { Bidding } from '../bidders/bidding';
import { type BidResponse, BidWriter } from './bid-writer';
import { campaignContenders, currencyOf, mayBid } from './campaign-contenders';
import { HeldGoals } from './held-goals';
import { type Account, answerCurrency, localRequest, type Market, underChannelBlocks } from './market';
import { Resale } from './resale';

const MAX_HOLD_TIME_MS = 50;

/** Kept from the bidders' time, so that a silent bidder cannot cost a campaign with a goal its bid. */
const holdTimeMs = (deadlineMs: number): number => Math.min((deadlineMs - Date.now()) / 5, MAX_HOLD_TIME_MS);

/** Answers a supply partner's request with the best of the network's campaigns and a channel's bidders. */
@Injectable()
export class SupplyAuctions {
  constructor(
    private readonly rates: RateReader,
    private readonly campaigns: CampaignReader,
    private readonly resale: Resale,
    private readonly bidding: Bidding,
    private readonly holds: SupplyReservationRepository,
    private readonly writer: BidWriter,
  ) {}

  async run(account: Account, given: BidRequest, deadlineMs: number): Promise<BidResponse | undefined> {
    const { network, channel } = account;
    const [rates, active] = await Promise.all([this.rates.of(network), this.campaigns.active(network)]);
    const campaigns = active.filter(mayBid);
    const own = channel ? [channel.settings.currency] : campaigns.map((each) => currencyOf(each, account));
    const answerIn = answerCurrency(given, own, rates);
    if (!answerIn) return undefined;
    const currency = channel?.settings.currency ?? answerIn;
    const local = localRequest(given, currency, rates);
    if (local.imp.length === 0) return undefined;
    const request = channel ? underChannelBlocks(local, channel) : local;
    const biddersDeadlineMs = deadlineMs - (campaigns.some(needsReservation) ? holdTimeMs(deadlineMs) : 0);
    const market: Market = {
      request,
      currency,
      rates,
      deadlineMs: biddersDeadlineMs,
      holdDeadlineMs: deadlineMs,
      ...account,
    };

    // Campaigns first, so that weighing them does not come out of the margin that is kept for the answer.
    const contenders = [...campaignContenders(market, campaigns), ...(await this.resale.contenders(market))];
    const goals = new HeldGoals(this.holds, market);
    const { winners, losers } = await goals.choose(contenders);
    for (const { candidate, reason } of losers) {
      if (channel && candidate.entry) this.bidding.lose(channel, candidate.entry, reason);
    }
    return winners.length > 0 ? this.writer.respond(market, winners, answerIn, goals.saleIds) : undefined;
  }
}
