import { Injectable } from '@nestjs/common';
import { SUPPLY_BREAK_KEY } from '#domain/breaks';
import { isCampaignAd } from '#domain/decisions';
import type { Envelope, Payload } from '#domain/events';
import { ChannelReader } from '#shared/read-models';
import { ReservationRepository } from '#shared/reservations';
import { type CampaignImpression, CampaignSpendRepository } from './campaign-spend.repository';

/** Drops repeats, because an event that was published twice can come twice in one batch. */
const distinctById = <Event extends { id: string }>(events: Event[]): Event[] => [
  ...new Map(events.map((event) => [event.id, event])).values(),
];

function saleToImpression(eventId: string, sale: Payload<'sale.booked'>['sales'][number]): CampaignImpression {
  const { saleId, network, sourceId, timeMs, currency, priceMicros: costMicros, revenueMicros = costMicros } = sale;
  const earning = { currency, revenueMicros, costMicros };
  return { eventId, network, campaignId: sourceId, sessionId: saleId, breakKey: SUPPLY_BREAK_KEY, timeMs, earning };
}

/** Keeps each campaign's spend: how much of its goal it has used, and what it has earned. */
@Injectable()
export class CampaignSpendService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly repository: CampaignSpendRepository,
    private readonly reservations: ReservationRepository,
  ) {}

  /** Counts the campaigns' ads that viewers of our own channels have seen. */
  async countImpressions(events: Envelope<'impression.counted'>[]): Promise<void> {
    const impressions: CampaignImpression[] = [];
    for (const { id: eventId, data } of distinctById(events)) {
      for (const { channelId, sourceId: campaignId, ...impression } of data.impressions.filter(isCampaignAd)) {
        const channel = await this.channels.byIdEvenIfDeleted(channelId);
        if (!channel) continue;
        const { sessionId, breakKey, timeMs, priceMicros, currency = channel.settings.currency } = impression;
        const earning = { currency, revenueMicros: priceMicros, costMicros: 0 };
        impressions.push({ eventId, network: channel.network, campaignId, sessionId, breakKey, timeMs, earning });
      }
    }
    await this.repository.add(impressions);
  }

  /** Counts the campaigns' ads that supply partners have billed for. */
  countSales(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.repository.add(
      distinctById(events).flatMap(({ id: eventId, data }) =>
        data.sales.filter(isCampaignAd).map((sale) => saleToImpression(eventId, sale)),
      ),
    );
  }

  /** Forgets the viewers' reservations, and with them what frequency caps knew. The campaigns' totals stay. */
  eraseViewers(sessionIds: string[]): Promise<void> {
    return this.reservations.eraseSessions(sessionIds);
  }
}
