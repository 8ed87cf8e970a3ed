import { Controller, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type BidRequest, bidRequestSchema, readBidRequest } from '#formats/openrtb';
import { ApiError, parseJson, type Principal, readBodyText, RouteRegistry, type RouteSpec } from '#platform/http';
import { AccountResolver } from './account-resolver';
import { type AccountQuery, accountQuerySchema, bidResponseSchema } from './supply-auctions.schemas';
import { SupplyAuctionsService } from './supply-auctions.service';

const MAX_VIOLATIONS = 10;

const SPEC: RouteSpec = {
  access: 'supply',
  summary: "Bid on a supply partner's video impressions (OpenRTB 2.5 and 2.6)",
  description: 'When there is no bid, the answer is a 204 with the reason in the `X-Breakwater-No-Bid` header.',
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
  const { data, error } = readBidRequest(parseJson(readBodyText(request)));
  if (data) return data;
  throw ApiError.invalid(
    error.issues.slice(0, MAX_VIOLATIONS).map(({ path, message }) => ({
      field: z.core.toDotPath(path).slice(0, 200) || 'body',
      description: message.endsWith('received undefined') ? 'is required' : message,
    })),
  );
}

/** Takes supply partners' bid requests. The route is a raw one, since a partner sends a request for every viewer. */
@Controller()
export class SupplyAuctionsController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly accounts: AccountResolver,
    private readonly auctions: SupplyAuctionsService,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('POST', '/openrtb2/auction', SPEC, (request, reply) => this.bid(request, reply));
  }

  private async bid(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const receivedMs = Date.now();
    const account = await this.accounts.resolve(request.principal as Principal, request.query as AccountQuery);
    let bidRequest: BidRequest;
    try {
      bidRequest = parseBidRequest(request);
    } catch (error) {
      this.auctions.countInvalidRequest(account);
      throw error;
    }
    const answer = await this.auctions.answer(account, bidRequest, receivedMs);
    void reply.header('x-openrtb-version', request.headers['x-openrtb-version'] === '2.5' ? '2.5' : '2.6');
    if (typeof answer === 'string') return reply.code(204).header('x-breakwater-no-bid', answer).send();
    return reply.send(answer);
  }
}
