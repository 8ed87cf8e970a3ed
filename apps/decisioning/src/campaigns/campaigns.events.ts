import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { CampaignSpendService } from './campaign-spend.service';

const GROUP = { group: 'campaigns' };

/** Receives the events that change a campaign's spend or its reservations. */
@Controller()
export class CampaignsEvents {
  constructor(private readonly spend: CampaignSpendService) {}

  @OnEvents('impression.counted', { ...GROUP, maxBatch: 20 })
  impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    return this.spend.countImpressions(events);
  }

  @OnEvents('sale.booked', GROUP)
  saleBooked(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.spend.countSales(events);
  }

  @OnEvents('viewer.erased', GROUP)
  viewerErased(events: Envelope<'viewer.erased'>[]): Promise<void> {
    return this.spend.eraseViewers(events.map(({ data }) => data.sessionId));
  }
}
