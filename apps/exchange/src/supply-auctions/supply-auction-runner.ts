import { Injectable } from '@nestjs/common';
import { needsReservation } from '#domain/campaigns';
import type { BidRequest } from '#formats/openrtb';
import { CampaignReader, ExchangeRateReader } from '#shared/read-models';
import { SupplyReservationRepository } from '#shared/reservations';
import { BiddingService } from '../bidders/bidding.service';
import { BidResponseWriter } from './bid-response-writer';
import { campaignCurrency, findCampaignCandidates, mayBid } from './campaign-candidates';
import { GoalReserver } from './goal-reserver';
import { ResaleService } from './resale.service';
import {
  type Account,
  chooseAnswerCurrency,
  type SupplyAuction,
  toLocalRequest,
  withChannelBlocks,
} from './supply-auction';
import type { BidResponse } from './supply-auctions.schemas';

const MAX_RESERVING_MS = 50;

/**
 * Returns the time that is kept back from the bidders for making reservations, so that a campaign with a goal can still
 * bid when a bidder times out.
 */
const timeForReservingMs = (deadlineMs: number): number => Math.min((deadlineMs - Date.now()) / 5, MAX_RESERVING_MS);

/** Runs the auction for one supply partner's request, among the network's campaigns and a channel's bidders. */
@Injectable()
export class SupplyAuctionRunner {
  constructor(
    private readonly rates: ExchangeRateReader,
    private readonly campaigns: CampaignReader,
    private readonly resale: ResaleService,
    private readonly bidding: BiddingService,
    private readonly reservations: SupplyReservationRepository,
    private readonly writer: BidResponseWriter,
  ) {}

  /** Returns our bids, or undefined if we have none. */
  async run(account: Account, partnerRequest: BidRequest, deadlineMs: number): Promise<BidResponse | undefined> {
    const { network, channel } = account;
    const [rates, active] = await Promise.all([this.rates.ofNetwork(network), this.campaigns.active(network)]);
    const campaigns = active.filter(mayBid);
    const ownCurrencies = channel
      ? [channel.settings.currency]
      : campaigns.map((each) => campaignCurrency(each, account));
    const answerCurrency = chooseAnswerCurrency(partnerRequest, ownCurrencies, rates);
    if (!answerCurrency) return undefined;
    const currency = channel?.settings.currency ?? answerCurrency;
    const local = toLocalRequest(partnerRequest, currency, rates);
    if (local.imp.length === 0) return undefined;
    const request = channel ? withChannelBlocks(local, channel) : local;
    const biddersDeadlineMs = deadlineMs - (campaigns.some(needsReservation) ? timeForReservingMs(deadlineMs) : 0);
    const auction: SupplyAuction = {
      request,
      currency,
      rates,
      biddersDeadlineMs,
      reservationDeadlineMs: deadlineMs,
      ...account,
    };

    // Campaigns are evaluated first, so that this work does not come out of the margin that is kept for the answer.
    const candidates = [...findCampaignCandidates(auction, campaigns), ...(await this.resale.findCandidates(auction))];
    const reserver = new GoalReserver(this.reservations, auction);
    const { winners, losers } = await reserver.chooseAndReserve(candidates);
    for (const { candidate, reason } of losers) {
      if (channel && candidate.resoldBid) this.bidding.reportLoss(channel, candidate.resoldBid, reason);
    }
    return winners.length > 0 ? this.writer.write(auction, winners, answerCurrency, reserver.saleIds) : undefined;
  }
}
