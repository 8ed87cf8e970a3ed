import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { HOUR_MS } from '#basics/units';
import { envelope } from '#domain/events';
import { deviceHeaders } from '#formats/privacy';
import { Outbox } from '#platform/bus';
import { SupplyReservationRepository } from '#shared/reservations';
import { type BidOutcome, type Settlement, SettlementService } from '../bid-notices/settlement.service';
import { bidderKey, supplyPartnerKey } from '../partner-counts/partner-counts';
import { type BookedSale, revenueMicrosOf, type Sale } from './sale';
import { SaleRepository } from './sale.repository';

type SaleSettlement = Settlement & { bookedSale?: BookedSale; reservation?: { saleId: string; untilMs: number } };

/** A bid that has won will most likely be shown, so its reservation lasts this long after the win notice. */
const WON_RESERVATION_MS = HOUR_MS;

type SaleResult =
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; timeMs: number }
  | { kind: 'lost'; reason: string; lossCode: number };

/**
 * Turns the supply partner's result for our bid into a settlement. If the ad was a bidder's, that bidder's bid gets the
 * same result, at its own price.
 */
function toSettlement(sale: Sale, result: SaleResult): SaleSettlement {
  const { id, day, network, keyId, assetKey, sourceId, currency, resold } = sale;
  const outcomes: BidOutcome[] = [
    { ...result, currency, partner: supplyPartnerKey(network, keyId, assetKey) } as BidOutcome,
  ];
  if (resold && assetKey) {
    const partner = bidderKey({ network, assetKey }, sourceId);
    const { receipt, priceMicros, device } = resold;
    const redirectHeaders = device?.redirectIp ? deviceHeaders({ ip: device.redirectIp }) : undefined;
    const noticeHeaders = device && { headers: deviceHeaders(device), redirectHeaders };
    outcomes.push({
      ...result,
      receipt,
      priceMicros,
      currency: receipt.currency,
      partner,
      noticeHeaders,
    } as BidOutcome);
  }
  const untilMs = Date.now() + (result.kind === 'lost' ? 0 : WON_RESERVATION_MS);
  return {
    day,
    key: `${id}:${result.kind}`,
    outcomes,
    reservation: sale.reserved ? { saleId: id, untilMs } : undefined,
  };
}

function toSaleBookedEvent(bookedSales: BookedSale[]) {
  const sales = bookedSales.map((bookedSale) => {
    const { id, network, channelId, currency, timeMs, sourceKind, sourceId, creativeId, durationMs, priceMicros } =
      bookedSale;
    return {
      saleId: id,
      network,
      channelId,
      currency,
      timeMs,
      sourceKind,
      sourceId,
      creativeId,
      durationMs,
      priceMicros,
      revenueMicros: revenueMicrosOf(bookedSale),
    };
  });
  return envelope('sale.booked', sales[0]?.saleId ?? '', { sales });
}

/** Records each of a supply partner's bid notices once. Each method resolves when its notice has been committed. */
@Injectable()
export class SaleRecorder implements BeforeApplicationShutdown {
  private readonly batcher = new Batcher<SaleSettlement>({ name: 'notices', spacingMs: 10 }, (batch) =>
    this.commit(batch),
  );

  constructor(
    private readonly repository: SaleRepository,
    private readonly outbox: Outbox,
    private readonly settlements: SettlementService,
    private readonly reservations: SupplyReservationRepository,
  ) {}

  beforeApplicationShutdown(): Promise<void> {
    return this.batcher.drain();
  }

  recordWin(sale: Sale): Promise<void> {
    return this.batcher.add(toSettlement(sale, { kind: 'won', priceMicros: sale.bidMicros }));
  }

  recordLoss(sale: Sale, lossCode: number): Promise<void> {
    return this.batcher.add(toSettlement(sale, { kind: 'lost', reason: 'at_supply_partner', lossCode }));
  }

  /** Books the sale, at no more than we bid. It also records a win, since not every partner sends win notices. */
  async recordBilling(sale: Sale, clearedMicros: number): Promise<void> {
    const cleared = { priceMicros: Math.min(clearedMicros, sale.bidMicros), timeMs: Date.now() };
    const settlement = { ...toSettlement(sale, { kind: 'billed', ...cleared }), bookedSale: { ...sale, ...cleared } };
    await Promise.all([this.recordWin(sale), this.batcher.add(settlement)]);
  }

  private commit(batch: SaleSettlement[]): Promise<void> {
    return this.outbox.sqlTransaction(async (sql, emit) => {
      const fresh = await this.settlements.settleWithin(sql, batch);
      await this.reservations.reschedule(
        fresh.flatMap(({ reservation }) => reservation ?? []),
        sql,
      );
      const bookedSales = fresh.flatMap(({ bookedSale }) => bookedSale ?? []);
      if (bookedSales.length === 0) return;
      await this.repository.insert(sql, bookedSales);
      emit(toSaleBookedEvent(bookedSales));
    });
  }
}
