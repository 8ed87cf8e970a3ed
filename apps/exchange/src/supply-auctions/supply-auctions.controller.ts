import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { withDeadline } from '#basics/concurrency';
import { type BidRequest, bidRequestSchema, readBidRequest } from '#formats/openrtb';
import { ApiError, bodyText, parseJson, type Principal, Routes, type RouteSpec } from '#platform/http';
import { counter } from '#platform/telemetry';
import { SupplyChain } from '../bidders/supply-chain';
import { PartnerCounter, supplyPartnerKey } from '../partner-counts/partner-counter';
import { type AccountQuery, accountQuerySchema, AccountResolver } from './account-resolver';
import { type BidResponse, bidResponseSchema } from './bid-response-writer';
import { LoadShedder } from './load-shedder';
import type { Account } from './supply-auction';
import { SupplyAuctionRunner } from './supply-auction-runner';

const DEFAULT_TMAX_MS = 1_000;
const MAX_TMAX_MS = 10_000;
/** A fifth of `tmax`, up to this, is kept for writing the answer and for its way back. */
const MAX_MARGIN_MS = 100;
const MAX_VIOLATIONS = 10;

type NoBidReason = 'no_bid' | 'looped' | 'shed' | 'late';

const answersTotal = counter('supply_requests_total', "Supply partners' bid requests, by our answer", ['answer']);

const SPEC: RouteSpec = {
  access: 'supply',
  summary: "Bid on a supply partner's video impressions (OpenRTB 2.5 and 2.6)",
  description: 'No bid is a 204, with the reason in `X-Breakwater-No-Bid`.',
  query: accountQuerySchema,
  accepts: ['application/json'],
  describedBody: bidRequestSchema,
  response: bidResponseSchema,
  alsoAnswers: [[204]],
  example: {
    id: 'request-1',
    tmax: 500,
    imp: [{ id: '1', bidfloor: 5, video: { mimes: ['video/mp4'], poddur: 60, maxseq: 4, maxduration: 30 } }],
    app: { bundle: 'example.partner.tv' },
  },
};

function parseBidRequest(request: FastifyRequest): BidRequest {
  const { data, error } = readBidRequest(parseJson(bodyText(request)));
  if (data) return data;
  throw ApiError.invalid(
    error.issues.slice(0, MAX_VIOLATIONS).map(({ path, message }) => ({
      field: z.core.toDotPath(path).slice(0, 200) || 'body',
      description: message.endsWith('received undefined') ? 'is required' : message,
    })),
  );
}

@Injectable()
export class SupplyAuctionsController implements OnModuleInit, OnModuleDestroy {
  private readonly shedder = new LoadShedder();

  constructor(
    private readonly routes: Routes,
    private readonly accounts: AccountResolver,
    private readonly auctions: SupplyAuctionRunner,
    private readonly supplyChain: SupplyChain,
    private readonly counts: PartnerCounter,
  ) {}

  onModuleInit(): void {
    this.shedder.start();
    this.routes.addRaw('POST', '/openrtb2/auction', SPEC, (request, reply) => this.handle(request, reply));
  }

  onModuleDestroy(): void {
    this.shedder.stop();
  }

  private async handle(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const receivedMs = Date.now();
    const account = await this.accounts.resolve(request.principal as Principal, request.query as AccountQuery);
    let bidRequest: BidRequest;
    try {
      bidRequest = parseBidRequest(request);
    } catch (error) {
      this.count(account, 'invalid');
      throw error;
    }
    const answer = account ? await this.answer(account, bidRequest, receivedMs) : 'no_bid';
    void reply.header('x-openrtb-version', request.headers['x-openrtb-version'] === '2.5' ? '2.5' : '2.6');
    if (typeof answer === 'string') {
      this.count(account, answer);
      return reply.code(204).header('x-breakwater-no-bid', answer).send();
    }
    const bids = answer.seatbid.reduce((sum, { bid }) => sum + bid.length, 0);
    this.count(account, 'bid', bids);
    return reply.send(answer);
  }

  private async answer(account: Account, request: BidRequest, receivedMs: number): Promise<BidResponse | NoBidReason> {
    if (this.supplyChain.hasPassedThrough(request, account.network, account.channel)) return 'looped';
    const tmax = Math.min(request.tmax || DEFAULT_TMAX_MS, MAX_TMAX_MS);
    const marginMs = Math.min(tmax / 5, MAX_MARGIN_MS);
    const deadlineMs = receivedMs + tmax - marginMs;
    const leftMs = deadlineMs - Date.now();
    const running = this.shedder.tryRun(leftMs, () => this.auctions.run(account, request, deadlineMs));
    // Bidders keep to the deadline by themselves. This one is for a database that is slow to answer.
    return running ? ((await withDeadline(running, leftMs + marginMs / 2, 'late' as const)) ?? 'no_bid') : 'shed';
  }

  private count(account: Account | undefined, answer: NoBidReason | 'bid' | 'invalid', bids = 0): void {
    answersTotal.inc({ answer });
    if (!account) return;
    const partner = supplyPartnerKey(account.network, account.keyId, account.channel?.assetKey);
    this.counts.add(partner, `answer:${answer}`);
    this.counts.add(partner, 'bids', bids);
  }
}
