import { Controller } from '@nestjs/common';
import { SUPPLY_BREAK_KEY } from '#domain/breaks';
import type { Envelope, Payload, SlotFacts } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { ChannelReader } from '#shared/read-models';
import { type CampaignImpression, CampaignSpendRepository } from './campaign-spend.repository';
import { ReservationRepository } from './reservation.repository';

const GROUP = { group: 'campaigns' };

const isCampaign = ({ sourceKind }: SlotFacts): boolean => sourceKind === 'campaign' || sourceKind === 'house';

function deliveryOfSale(eventId: string, sale: Payload<'sale.booked'>['sales'][number]): CampaignImpression {
  const { saleId, network, sourceId, timeMs, currency, priceMicros: costMicros, revenueMicros = costMicros } = sale;
  const earning = { currency, revenueMicros, costMicros };
  return { eventId, network, campaignId: sourceId, sessionId: saleId, breakKey: SUPPLY_BREAK_KEY, timeMs, earning };
}

@Controller()
export class CampaignsEvents {
  constructor(
    private readonly channels: ChannelReader,
    private readonly deliveries: CampaignSpendRepository,
    private readonly reservations: ReservationRepository,
  ) {}

  @OnEvents('impression.counted', { ...GROUP, maxBatch: 20 })
  async impressionCounted(events: Envelope<'impression.counted'>[]): Promise<void> {
    const deliveries: CampaignImpression[] = [];
    for (const { id: eventId, data } of distinct(events)) {
      for (const { channelId, sourceId, ...impression } of data.impressions.filter(isCampaign)) {
        const channel = await this.channels.byIdEvenIfDeleted(channelId);
        if (!channel) continue;
        const { sessionId, breakKey, timeMs, priceMicros, currency = channel.settings.currency } = impression;
        const earning = { currency, revenueMicros: priceMicros, costMicros: 0 };
        deliveries.push({
          eventId,
          network: channel.network,
          campaignId: sourceId,
          sessionId,
          breakKey,
          timeMs,
          earning,
        });
      }
    }
    await this.deliveries.count(deliveries);
  }

  @OnEvents('sale.booked', GROUP)
  saleBooked(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.deliveries.count(
      distinct(events).flatMap(({ id: eventId, data }) =>
        data.sales.filter(isCampaign).map((sale) => deliveryOfSale(eventId, sale)),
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
