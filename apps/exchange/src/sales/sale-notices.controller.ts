import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { Routes } from '#platform/http';
import { NOTICE_KINDS } from './sale';
import { type NoticeQuery, SaleNoticesService } from './sale-notices.service';

const SUMMARIES = {
  win: 'Tell us that our bid won (nurl)',
  loss: 'Tell us that our bid lost (lurl)',
  bill: 'Bill our bid, at the clearing price (burl)',
};

const query = z.object({
  sale: z.string().describe('As it came in the bid.'),
  price: z.string().trim().max(64).optional().describe('The clearing CPM, in the currency of the bid.'),
  reason: z.string().trim().max(64).optional().describe('The loss code.'),
});

@Injectable()
export class SaleNoticesController implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly notices: SaleNoticesService,
  ) {}

  onModuleInit(): void {
    for (const kind of NOTICE_KINDS) {
      const spec = { access: 'player', forPartners: true, summary: SUMMARIES[kind], query, status: 204 } as const;
      this.routes.addRaw(['GET', 'POST'], `/openrtb2/${kind}`, spec, async (request, reply) => {
        await this.notices.receive(kind, request.query as NoticeQuery);
        return reply.code(204).header('cache-control', 'no-store').send();
      });
    }
  }
}
