import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import { BREAK_SLOT, isBeaconEvent } from '#domain/beacons';
import { isCalledOff, SALE_BREAK_KEY } from '#domain/breaks';
import type { Envelope, Payload } from '#domain/events';
import { parseSessionId } from '#domain/sessions';
import { BreakReader } from '#shared/read-models';
import type { Billing, CountableEvent } from '../countable-events/countable-event';
import { type EventKind, toEventKind, withImpliedKinds } from '../countable-events/event-kind';
import { RefusalsService } from '../refusals/refusals.service';
import { ReportKeyResolver } from '../rollups/report-key-resolver';
import { type PodFacts, PodFactsCache } from './pod-facts-cache';

export type ReceivedBeacon = Envelope<'beacon.received'>;
export type BookedSale = Payload<'sale.booked'>['sales'][number];
type SlotSubject = Extract<ReceivedBeacon['data']['subject'], { kind: 'slot' }>;
type SaleSubject = Extract<ReceivedBeacon['data']['subject'], { kind: 'sale' }>;

/** A skip has the same name as the ad's impression, so the key of `raw_events` lets only one of the two be counted. */
const SKIPPED: EventKind = { name: 'impression', metric: 'skippedAds' };

/** A sale's impression is counted when the partner bills it, so the player's impression beacon is counted apart. */
const SALE_RENDERED: EventKind = { name: 'rendered', metric: 'event:rendered' };

/** A sale belongs to no break or pod of ours, so these fields are the same for all of its events. */
const SALE_SLOT = { breakId: 0, breakKey: SALE_BREAK_KEY, slot: 0 } as const;

/** The time that a beacon is allowed to take to reach us. */
const BEACON_TRANSIT_MS = 1_000;

/** Returns the billing for an impression at `timeMs`. An impression that comes after its ad has expired is free. */
function billingAt(timeMs: number, billing: Billing, expiresMs = Infinity): Billing {
  return timeMs <= expiresMs + BEACON_TRANSIT_MS
    ? billing
    : { ...billing, priceMicros: 0, hasReceipt: false, isLate: true };
}

/** Returns the events that an ad's beacon reports or implies. Returns none if the decision has no such slot. */
function buildAdEvents(beacon: ReceivedBeacon, subject: SlotSubject, pod: PodFacts): CountableEvent[] {
  const { timeMs } = beacon;
  const { event, detail, relay } = beacon.data;
  const { sessionId: subjectId, breakKey, slot } = subject;
  const { day, breakId, serverSide, ads } = pod;
  const ad = ads[slot];
  if (!ad) return [];
  const truexSlot = pod.truexSlot !== undefined && slot >= pod.truexSlot ? pod.truexSlot : undefined;
  const kinds = serverSide ? withImpliedKinds(event, detail, ad) : [toEventKind(event, detail)];
  const events = kinds.map((kind): CountableEvent => {
    const billing = kind.name === 'impression' ? billingAt(timeMs, ad.billing, pod.expiriesMs?.[slot]) : undefined;
    return {
      day,
      breakId,
      subjectId,
      breakKey,
      slot,
      kind,
      reportKeyId: ad.reportKeyId,
      timeMs,
      priceMicros: billing?.priceMicros ?? 0,
      billing,
      forwarded: serverSide || relay,
      truexSlot,
    };
  });
  if (event !== 'adFreePod' || slot !== truexSlot) return events;

  // The viewer has engaged with the TrueX ad, and so skips each later ad of the pod.
  const skip = { day, breakId, subjectId, breakKey, kind: SKIPPED, timeMs, priceMicros: 0 };
  const laterAds = ads.slice(slot + 1, pod.podLength);
  return [...events, ...laterAds.map(({ reportKeyId }, index) => ({ ...skip, reportKeyId, slot: slot + 1 + index }))];
}

/** Turns beacons and sales into countable events, with their prices and report keys. It counts none of them. */
@Injectable()
export class CountableEventBuilder {
  constructor(
    private readonly pods: PodFactsCache,
    private readonly breaks: BreakReader,
    private readonly reportKeys: ReportKeyResolver,
    private readonly refusals: RefusalsService,
  ) {}

  /** Returns the events of all the beacons. A beacon that cannot be counted is added to the refusals instead. */
  async fromBeacons(beacons: ReceivedBeacon[]): Promise<CountableEvent[]> {
    const adBeacons: { beacon: ReceivedBeacon; subject: SlotSubject }[] = [];
    const others: Promise<CountableEvent[]>[] = [];
    for (const beacon of beacons) {
      const { subject, event } = beacon.data;
      if (!isBeaconEvent(event)) this.refusals.add('unknownEvent');
      else if (subject.kind === 'sale') others.push(this.fromSaleBeacon(beacon, subject));
      else if (subject.slot === BREAK_SLOT) others.push(this.fromBreakBeacon(beacon, subject));
      else adBeacons.push({ beacon, subject });
    }
    const [pods, otherEvents] = await Promise.all([
      this.pods.find(adBeacons.map(({ subject }) => subject)),
      Promise.all(others),
    ]);
    const calledOffMs = await this.findCalledOffTimes(pods);
    const events = otherEvents.flat();
    adBeacons.forEach(({ beacon, subject }, index) => {
      const pod = pods[index];
      // A beacon that was acknowledged before its break was called off still counts.
      if (pod && beacon.timeMs >= (calledOffMs.get(pod.breakId) ?? Infinity)) return this.refusals.add('calledOff');
      const adEvents = pod ? buildAdEvents(beacon, subject, pod) : [];
      if (adEvents.length === 0) this.refusals.add('noDecision');
      events.push(...adEvents);
    });
    return events;
  }

  /** Returns the impression of a sale that a supply partner has billed. */
  async fromSale(sale: BookedSale): Promise<CountableEvent> {
    const { saleId, timeMs, priceMicros: costMicros, revenueMicros: priceMicros = costMicros } = sale;
    const day = epochDay(timeMs);
    const reportKeyId = await this.reportKeys.resolveId(await this.reportKeys.resolveSaleScope(day, sale), sale);
    const kind = toEventKind('impression');
    return { ...SALE_SLOT, day, subjectId: saleId, kind, reportKeyId, timeMs, priceMicros, costMicros };
  }

  /** Returns, by break id, the time at which each of the pods' breaks was cancelled or expired, for those that were. */
  private async findCalledOffTimes(pods: (PodFacts | undefined)[]): Promise<Map<number, number>> {
    const times = new Map<number, number>();
    for (const breakId of new Set(pods.map((pod) => pod?.breakId))) {
      const liveBreak = breakId ? await this.breaks.byId(breakId) : undefined;
      if (liveBreak && isCalledOff(liveBreak)) times.set(liveBreak.id, liveBreak.calledOffMs ?? 0);
    }
    return times;
  }

  private async fromSaleBeacon({ timeMs, data }: ReceivedBeacon, sale: SaleSubject): Promise<CountableEvent[]> {
    const { day, saleId } = sale;
    const reportKeyId = await this.reportKeys.resolveId(await this.reportKeys.resolveSaleScope(day, sale), sale);
    const kind = data.event === 'impression' ? SALE_RENDERED : toEventKind(data.event, data.detail);
    return [{ ...SALE_SLOT, day, subjectId: saleId, kind, reportKeyId, timeMs, priceMicros: 0 }];
  }

  /** Reads no decision, because a VMAP player reports that a break starts before it asks for the break's ads. */
  private async fromBreakBeacon({ timeMs, data }: ReceivedBeacon, subject: SlotSubject): Promise<CountableEvent[]> {
    const { sessionId, breakKey, slot } = subject;
    const session = parseSessionId(sessionId);
    if (!session) return [];
    const scope = await this.reportKeys.resolveBreakScope(session.day, session.channelId, breakKey);
    const { day, breakId } = scope;
    const reportKeyId = await this.reportKeys.resolveId(scope);
    const kind = toEventKind(data.event, data.detail);
    return [{ day, breakId, subjectId: sessionId, breakKey, slot, kind, reportKeyId, timeMs, priceMicros: 0 }];
  }
}
