import { Controller, type OnModuleInit } from '@nestjs/common';
import { RouteRegistry } from '#platform/http';
import { NOTICE_KINDS } from './sale';
import { SaleNoticesService } from './sale-notices.service';
import { type NoticeQuery, noticeQuerySchema } from './sales.schemas';

const SUMMARIES = {
  win: 'Send the win notice for a bid that Breakwater made (nurl)',
  loss: 'Send the loss notice for a bid that Breakwater made (lurl)',
  bill: 'Send the billing notice, with the clearing price, for a bid that Breakwater made (burl)',
};

/** Receives supply partners' win, loss and billing notices for our bids. */
@Controller()
export class SaleNoticesController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly notices: SaleNoticesService,
  ) {}

  onModuleInit(): void {
    for (const kind of NOTICE_KINDS) {
      const spec = {
        access: 'player',
        forPartners: true,
        summary: SUMMARIES[kind],
        query: noticeQuerySchema,
        status: 204,
      } as const;
      this.routes.addRaw(['GET', 'POST'], `/openrtb2/${kind}`, spec, async (request, reply) => {
        await this.notices.receive(kind, request.query as NoticeQuery);
        return reply.code(204).header('cache-control', 'no-store').send();
      });
    }
  }
}
