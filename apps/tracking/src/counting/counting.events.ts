import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { CountingService } from './counting.service';

/** Receives the beacons and the sales that are to be counted. */
@Controller()
export class CountingEvents {
  constructor(private readonly counting: CountingService) {}

  @OnEvents('beacon.received', { group: 'tracking', concurrency: 4 })
  beaconReceived(events: Envelope<'beacon.received'>[]): Promise<void> {
    return this.counting.countBeacons(events);
  }

  @OnEvents('sale.booked', { group: 'tracking', maxBatch: 50 })
  saleBooked(events: Envelope<'sale.booked'>[]): Promise<void> {
    return this.counting.countSales(events.flatMap(({ data }) => data.sales));
  }
}
