import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import { BREAK_SLOT, isBeaconEvent } from '#domain/beacons';
import { isCalledOff, SALE_BREAK_KEY } from '#domain/breaks';
import type { Envelope, Payload } from '#domain/events';
import { parseSessionId } from '#domain/sessions';
import { BreakReader } from '#shared/read-models';
import { RefusalsService } from '../refusals/refusals.service';
import { ReportKeyResolver } from '../rollups/report-key-resolver';
import type { Billing, CountableEvent } from '../countable-events/countable-event';
import { type EventKind, withImpliedKinds, toEventKind } from '../countable-events/event-kind';
import { type PodFacts, PodFactsCache } from './pod-facts-cache';

type Beacon = Envelope<'beacon.received'>;
type Subject<Kind> = Extract<Beacon['data']['subject'], { kind: Kind }>;
type Sale = Payload<'sale.booked'>['sales'][number];

/** It takes the name of the ad's impression, so that the database lets an ad be shown or skipped but never both. */
const SKIPPED: EventKind = { name: 'impression', metric: 'skippedAds' };

/** A sale's impression is counted when the partner bills it. Its beacon is a second witness, counted apart. */
const SALE_RENDERED: EventKind = { name: 'rendered', metric: 'event:rendered' };

const SALE_KEY = { breakId: 0, breakKey: SALE_BREAK_KEY, slot: 0 } as const;

/** The time that a beacon may take to reach us. */
const BEACON_TRANSIT_MS = 1_000;

function billingAt(timeMs: number, billing: Billing, expiresMs = Infinity): Billing {
  return timeMs <= expiresMs + BEACON_TRANSIT_MS
    ? billing
    : { ...billing, priceMicros: 0, hasReceipt: false, isLate: true };
}

function entriesOfAd(
  { timeMs, data: { event, detail, relay } }: Beacon,
  subject: Subject<'slot'>,
  pod: PodFacts,
): CountableEvent[] {
  const { sessionId: subjectId, breakKey, slot } = subject;
  const { day, breakId, serverSide, ads } = pod;
  const ad = ads[slot];
  if (!ad) return [];
  const truexSlot = pod.truexSlot !== undefined && slot >= pod.truexSlot ? pod.truexSlot : undefined;
  const marks = serverSide ? withImpliedKinds(event, detail, ad) : [toEventKind(event, detail)];
  const entries = marks.map((mark): CountableEvent => {
    const billing = mark.name === 'impression' ? billingAt(timeMs, ad.billing, pod.expiriesMs?.[slot]) : undefined;
    return {
      day,
      breakId,
      subjectId,
      breakKey,
      slot,
      mark,
      lineId: ad.lineId,
      timeMs,
      priceMicros: billing?.priceMicros ?? 0,
      billing,
      forwarded: serverSide || relay,
      truexSlot,
    };
  });
  if (event !== 'adFreePod' || slot !== truexSlot) return entries;
  const skip = { day, breakId, subjectId, breakKey, mark: SKIPPED, timeMs, priceMicros: 0 };
  const later = ads.slice(slot + 1, pod.podLength);
  return [...entries, ...later.map(({ lineId }, index) => ({ ...skip, lineId, slot: slot + 1 + index }))];
}

/** Works out what beacons and sales would count, before anything is stored. */
@Injectable()
export class CountableEventBuilder {
  constructor(
    private readonly pods: PodFactsCache,
    private readonly breaks: BreakReader,
    private readonly lines: ReportKeyResolver,
    private readonly refusals: RefusalsService,
  ) {}

  async fromBeacons(beacons: Beacon[]): Promise<CountableEvent[]> {
    const ofAds: { beacon: Beacon; subject: Subject<'slot'> }[] = [];
    const others: Promise<CountableEvent[]>[] = [];
    for (const beacon of beacons) {
      const { subject, event } = beacon.data;
      if (!isBeaconEvent(event)) this.refusals.add('unknownEvent');
      else if (subject.kind === 'sale') others.push(this.ofSaleBeacon(beacon, subject));
      else if (subject.slot === BREAK_SLOT) others.push(this.ofBreakBeacon(beacon, subject));
      else ofAds.push({ beacon, subject });
    }
    const [pods, rest] = await Promise.all([this.pods.find(ofAds.map(({ subject }) => subject)), Promise.all(others)]);
    const calledOff = await this.timesCalledOff(pods);
    const entries = rest.flat();
    ofAds.forEach(({ beacon, subject }, index) => {
      const pod = pods[index];
      if (pod && beacon.timeMs >= (calledOff.get(pod.breakId) ?? Infinity)) return this.refusals.add('calledOff');
      const own = pod ? entriesOfAd(beacon, subject, pod) : [];
      if (own.length === 0) this.refusals.add('noDecision');
      entries.push(...own);
    });
    return entries;
  }

  async fromSale(sale: Sale): Promise<CountableEvent> {
    const { saleId, timeMs, priceMicros: costMicros, revenueMicros: priceMicros = costMicros } = sale;
    const day = epochDay(timeMs);
    const lineId = await this.lines.resolveId(await this.lines.resolveSaleScope(day, sale), sale);
    const mark = toEventKind('impression');
    return { ...SALE_KEY, day, subjectId: saleId, mark, lineId, timeMs, priceMicros, costMicros };
  }

  /** When each of the pods' breaks was cancelled or expired, if it was. What was acknowledged before then still counts. */
  private async timesCalledOff(pods: (PodFacts | undefined)[]): Promise<Map<number, number>> {
    const times = new Map<number, number>();
    for (const breakId of new Set(pods.map((pod) => pod?.breakId))) {
      const liveBreak = breakId ? await this.breaks.byId(breakId) : undefined;
      if (liveBreak && isCalledOff(liveBreak)) times.set(liveBreak.id, liveBreak.calledOffMs ?? 0);
    }
    return times;
  }

  private async ofSaleBeacon(
    { timeMs, data: { event, detail } }: Beacon,
    sale: Subject<'sale'>,
  ): Promise<CountableEvent[]> {
    const { day, saleId } = sale;
    const lineId = await this.lines.resolveId(await this.lines.resolveSaleScope(day, sale), sale);
    const mark = event === 'impression' ? SALE_RENDERED : toEventKind(event, detail);
    return [{ ...SALE_KEY, day, subjectId: saleId, mark, lineId, timeMs, priceMicros: 0 }];
  }

  /** Needs no decision: a VMAP player reports that a break starts before it asks for the break's ads. */
  private async ofBreakBeacon({ timeMs, data }: Beacon, subject: Subject<'slot'>): Promise<CountableEvent[]> {
    const { sessionId, breakKey, slot } = subject;
    const session = parseSessionId(sessionId);
    if (!session) return [];
    const place = await this.lines.resolveBreakScope(session.day, session.channelId, breakKey);
    const { day, breakId } = place;
    const lineId = await this.lines.resolveId(place);
    const mark = toEventKind(data.event, data.detail);
    return [{ day, breakId, subjectId: sessionId, breakKey, slot, mark, lineId, timeMs, priceMicros: 0 }];
  }
}
