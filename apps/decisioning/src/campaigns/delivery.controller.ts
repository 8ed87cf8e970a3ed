import { Controller } from '@nestjs/common';
import { OnEvents } from '#bus';
import type { Envelope, SlotFacts } from '#events';
import { ChannelReader } from '#readers';
import { type Delivery, DeliveryRepository } from './delivery.repository';
import { ReservationRepository } from './reservation.repository';

const GROUP = { group: 'campaigns' };

const isCampaign = ({ sourceKind }: SlotFacts): boolean => sourceKind === 'campaign' || sourceKind === 'house';

@Controller()
export class DeliveryController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly deliveries: DeliveryRepository,
    private readonly reservations: ReservationRepository,
  ) {}

  @OnEvents('impression.counted', { ...GROUP, maxBatch: 20 })
  async impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    const deliveries: Delivery[] = [];
    for (const { id: eventId, data } of distinct(events)) {
      for (const { channelId, sourceId, ...impression } of data.impressions.filter(isCampaign)) {
        const channel = await this.channels.byIdEvenIfDeleted(channelId);
        if (channel) deliveries.push({ ...impression, eventId, network: channel.network, campaignId: sourceId });
      }
    }
    await this.deliveries.count(deliveries);
  }

  @OnEvents('sale.booked', GROUP)
  saleBooked(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.deliveries.count(
      distinct(events).flatMap(({ id: eventId, data }) =>
        data.sales.filter(isCampaign).map((sale) => ({ ...sale, eventId, campaignId: sale.sourceId })),
      ),
    );
  }

  @OnEvents('viewer.erased', GROUP)
  viewerErased(events: Envelope<'viewer.erased'>[]): Promise<void> {
    return this.reservations.erase(events.map(({ data }) => data.sessionId));
  }
}

/** An event that was published twice can come twice in one batch. */
const distinct = <Event extends { id: string }>(events: Event[]): Event[] => [
  ...new Map(events.map((event) => [event.id, event])).values(),
];
