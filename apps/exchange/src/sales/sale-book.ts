import { type BeforeApplicationShutdown, Injectable, type OnModuleInit } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { HOUR_MS } from '#basics/units';
import { envelope } from '#domain/events';
import { deviceHeaders } from '#formats/privacy';
import { Outbox } from '#platform/bus';
import { Config } from '#platform/config';
import { Retention, type Sql } from '#platform/database';
import { SupplyReservationRepository } from '#shared/reservations';
import { type Outcome, type Settlement, Settlements } from '../notices/settlements';
import { bidderOf, supplierOf } from '../reports/partner-counts';
import { revenueOf, type Sale } from './sale';

/** A sale with the price at which it cleared. */
type Booking = Sale & { priceMicros: number; timeMs: number };
type Entry = Settlement & { booking?: Booking; hold?: { saleId: string; untilMs: number } };

/** A bid that has won will most likely be shown, so it keeps its place in the goal for this long after the notice. */
const WON_HOLD_MS = HOUR_MS;

type Result =
  | { kind: 'won'; priceMicros: number }
  | { kind: 'billed'; priceMicros: number; timeMs: number }
  | { kind: 'lost'; reason: string; lossCode: number };

/** The result is the supply partner's word on our bid, and so ours on the bid behind it, at that bid's own price. */
function entryOf(sale: Sale, result: Result): Entry {
  const { id, day, network, keyId, assetKey, sourceId, currency, resold } = sale;
  const outcomes: Outcome[] = [{ ...result, currency, partner: supplierOf(network, keyId, assetKey) } as Outcome];
  if (resold && assetKey) {
    const partner = bidderOf({ network, assetKey }, sourceId);
    const { receipt, priceMicros, device } = resold;
    const redirectHeaders = device?.redirectIp ? deviceHeaders({ ip: device.redirectIp }) : undefined;
    const told = device && { headers: deviceHeaders(device), redirectHeaders };
    outcomes.push({ ...result, receipt, priceMicros, currency: receipt.currency, partner, told } as Outcome);
  }
  const untilMs = Date.now() + (result.kind === 'lost' ? 0 : WON_HOLD_MS);
  return { day, key: `${id}:${result.kind}`, outcomes, hold: sale.reserved ? { saleId: id, untilMs } : undefined };
}

async function insert(sql: Sql, bookings: Booking[]): Promise<void> {
  await sql.query(
    `INSERT INTO sales (day, id, network, key_id, asset_key, source_kind, source_id, creative_id, currency, bid_micros,
       revenue_micros, price_micros, booked_at)
     SELECT day, id, network, "keyId", "assetKey", "sourceKind", "sourceId", "creativeId", currency, "bidMicros",
       "revenueMicros", "priceMicros", to_timestamp("timeMs" / 1000)
     FROM json_to_recordset($1) AS t(day int, id text, network text, "keyId" text, "assetKey" text, "sourceKind" text,
       "sourceId" text, "creativeId" text, currency text, "bidMicros" bigint, "revenueMicros" bigint,
       "priceMicros" bigint, "timeMs" numeric)`,
    [JSON.stringify(bookings.map((booking) => ({ ...booking, resold: undefined })))],
  );
}

function toEvent(bookings: Booking[]) {
  const sales = bookings.map((booking) => {
    const { id, network, channelId, currency, timeMs, sourceKind, sourceId, creativeId, durationMs, priceMicros } =
      booking;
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
      revenueMicros: revenueOf(booking),
    };
  });
  return envelope('sale.booked', sales[0]?.saleId ?? '', { sales });
}

/** Records supply partners' notices, each once. A promise resolves when its notice is committed. */
@Injectable()
export class SaleBook implements OnModuleInit, BeforeApplicationShutdown {
  private readonly entries = new Batcher<Entry>({ name: 'notices', spacingMs: 10 }, (entries) => this.commit(entries));

  constructor(
    private readonly config: Config,
    private readonly outbox: Outbox,
    private readonly settlements: Settlements,
    private readonly holds: SupplyReservationRepository,
    private readonly retention: Retention,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['sales'], this.config.eventRetentionDays);
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.entries.drain();
  }

  won(sale: Sale): Promise<void> {
    return this.entries.add(entryOf(sale, { kind: 'won', priceMicros: sale.bidMicros }));
  }

  lost(sale: Sale, lossCode: number): Promise<void> {
    return this.entries.add(entryOf(sale, { kind: 'lost', reason: 'at_supply_partner', lossCode }));
  }

  /** Whatever is billed has won, whether or not the partner sends win notices. */
  async billed(sale: Sale, clearedMicros: number): Promise<void> {
    const cleared = { priceMicros: Math.min(clearedMicros, sale.bidMicros), timeMs: Date.now() };
    const entry = { ...entryOf(sale, { kind: 'billed', ...cleared }), booking: { ...sale, ...cleared } };
    await Promise.all([this.won(sale), this.entries.add(entry)]);
  }

  private commit(entries: Entry[]): Promise<void> {
    return this.outbox.sqlTransaction(async (sql, emit) => {
      const fresh = await this.settlements.settle(sql, entries);
      await this.holds.reschedule(
        fresh.flatMap(({ hold }) => hold ?? []),
        sql,
      );
      const bookings = fresh.flatMap(({ booking }) => booking ?? []);
      if (bookings.length === 0) return;
      await insert(sql, bookings);
      emit(toEvent(bookings));
    });
  }
}
