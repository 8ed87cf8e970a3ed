import { Injectable } from '@nestjs/common';
import { withDeadline } from '#basics/concurrency';
import type { BidRequest } from '#formats/openrtb';
import { counter } from '#platform/telemetry';
import { SupplyChain } from '../bidders/supply-chain';
import { PartnerCounter } from '../partner-counts/partner-counter';
import { supplyPartnerKey } from '../partner-counts/partner-counts';
import { AuctionLimiter } from './auction-limiter';
import type { Account } from './supply-auction';
import { SupplyAuctionRunner } from './supply-auction-runner';
import type { BidResponse } from './supply-auctions.schemas';

const DEFAULT_TMAX_MS = 1_000;
const MAX_TMAX_MS = 10_000;
/** A fifth of `tmax`, up to this, is kept for writing the answer and for its way back. */
const MAX_MARGIN_MS = 100;

type NoBidReason = 'no_bid' | 'looped' | 'shed' | 'late';

const answersTotal = counter('supply_requests_total', "Supply partners' bid requests, by our answer", ['answer']);

/** Answers a supply partner's bid request within its `tmax`, and counts the answers. */
@Injectable()
export class SupplyAuctionsService {
  constructor(
    private readonly supplyChain: SupplyChain,
    private readonly limiter: AuctionLimiter,
    private readonly runner: SupplyAuctionRunner,
    private readonly partnerCounter: PartnerCounter,
  ) {}

  /** Returns our bids, or the reason why there are none. `tmax` is counted from `receivedMs`. */
  async answer(
    account: Account | undefined,
    request: BidRequest,
    receivedMs: number,
  ): Promise<BidResponse | NoBidReason> {
    const answer = account ? await this.bidInTime(account, request, receivedMs) : 'no_bid';
    if (typeof answer === 'string') {
      this.count(account, answer);
    } else {
      const bids = answer.seatbid.reduce((sum, { bid }) => sum + bid.length, 0);
      this.count(account, 'bid', bids);
    }
    return answer;
  }

  countInvalidRequest(account: Account | undefined): void {
    this.count(account, 'invalid');
  }

  /** Runs the auction, unless the request has looped back to us or could not be answered before its deadline. */
  private async bidInTime(
    account: Account,
    request: BidRequest,
    receivedMs: number,
  ): Promise<BidResponse | NoBidReason> {
    if (this.supplyChain.hasPassedThrough(request, account.network, account.channel)) return 'looped';
    const tmax = Math.min(request.tmax || DEFAULT_TMAX_MS, MAX_TMAX_MS);
    const marginMs = Math.min(tmax / 5, MAX_MARGIN_MS);
    const deadlineMs = receivedMs + tmax - marginMs;
    const leftMs = deadlineMs - Date.now();
    const running = this.limiter.tryRun(leftMs, () => this.runner.run(account, request, deadlineMs));
    // Calls to bidders keep to the deadline by themselves. This later deadline guards against a slow database.
    return running ? ((await withDeadline(running, leftMs + marginMs / 2, 'late' as const)) ?? 'no_bid') : 'shed';
  }

  private count(account: Account | undefined, answer: NoBidReason | 'bid' | 'invalid', bids = 0): void {
    answersTotal.inc({ answer });
    if (!account) return;
    const partner = supplyPartnerKey(account.network, account.keyId, account.channel?.assetKey);
    this.partnerCounter.add(partner, `answer:${answer}`);
    this.partnerCounter.add(partner, 'bids', bids);
  }
}
