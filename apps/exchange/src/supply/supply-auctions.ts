import { Injectable } from '@nestjs/common';
import type { BidRequest } from '#openrtb';
import { CampaignReader, RateReader } from '#readers';
import { Bidding } from '../bidders/bidding';
import { type BidResponse, BidWriter } from './bid-writer';
import { campaignContenders, currencyOf, mayBid } from './campaign-contenders';
import { chooseWinners } from './choose-winners';
import { type Account, answerCurrency, localRequest, type Market } from './market';
import { Resale } from './resale';

/** Answers a supply partner's request with the best of the network's campaigns and a channel's bidders. */
@Injectable()
export class SupplyAuctions {
  constructor(
    private readonly rates: RateReader,
    private readonly campaigns: CampaignReader,
    private readonly resale: Resale,
    private readonly bidding: Bidding,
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
    const market: Market = { ...account, request: localRequest(given, currency, rates), currency, rates, deadlineMs };
    if (market.request.imp.length === 0) return undefined;

    // Campaigns first, so that weighing them does not come out of the margin that is kept for the answer.
    const contenders = [...campaignContenders(market, campaigns), ...(await this.resale.contenders(market))];
    const { winners, losers } = chooseWinners(market.request.imp, contenders);
    for (const { candidate, reason } of losers) {
      if (channel && candidate.entry) this.bidding.lose(channel, candidate.entry, reason);
    }
    return winners.length > 0 ? this.writer.respond(market, winners, answerIn) : undefined;
  }
}
