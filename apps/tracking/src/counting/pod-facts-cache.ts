import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type DecidedPod, type DecisionKey, decisionKeyText, type Slot } from '#domain/decisions';
import { parseSessionId, type SessionRef } from '#domain/sessions';
import { infillionFormatOf, linearOf } from '#formats/vast';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import { ReportKeyResolver, type ReportScope } from '../rollups/report-key-resolver';
import type { Billing } from '../countable-events/countable-event';
import { parseOffsetMs, type AdTimeline } from '../countable-events/event-kind';

const MAX_PODS = 200_000;
const MAX_ADS = 20_000;
const MAX_PROGRESS_OFFSETS = 64;

/** The same object for every viewer who has this ad, at this price, in this break. */
interface AdFacts extends AdTimeline {
  lineId: number;
  isTruex: boolean;
  billing: Billing;
}

/** All that counting needs of a decision, in a small fraction of its size. */
export interface PodFacts {
  day: number;
  breakId: number;
  serverSide: boolean;
  /** By slot: the pod, then its spares. */
  ads: AdFacts[];
  /** By slot, if any ad of the pod expires. */
  expiriesMs?: (number | undefined)[];
  podLength: number;
  truexSlot?: number;
}

/** A viewer sends some twenty beacons for each pod, and only the first reads the decision. */
@Injectable()
export class PodFactsCache {
  private readonly pods = new LRUCache<string, PodFacts>({ max: MAX_PODS });
  private readonly ads = new LRUCache<string, Promise<AdFacts>>({ max: MAX_ADS });

  constructor(
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly lines: ReportKeyResolver,
  ) {}

  /** One answer for each key, in order. There is none for a decision that has expired or been erased. */
  async find(keys: DecisionKey[]): Promise<(PodFacts | undefined)[]> {
    const texts = keys.map(decisionKeyText);
    const cached = texts.map((text) => this.pods.get(text));
    const missing = new Map<string, DecisionKey>();
    keys.forEach((key, index) => cached[index] ?? missing.set(texts[index] as string, key));
    if (missing.size === 0) return cached;

    const loaded = new Map<string, PodFacts>();
    const decided = await this.decisions.pods([...missing.values()]);
    await Promise.all(
      [...decided].map(async ([text, decision]) => {
        const pod = await this.describePod(missing.get(text) as DecisionKey, decision);
        loaded.set(text, pod);
        this.pods.set(text, pod);
      }),
    );
    return texts.map((text, index) => cached[index] ?? loaded.get(text));
  }

  private async describePod({ sessionId, breakKey }: DecisionKey, decision: DecidedPod): Promise<PodFacts> {
    const { day, channelId } = parseSessionId(sessionId) as SessionRef;
    const place = await this.lines.resolveBreakScope(day, channelId, breakKey, decision.currency);
    const ads = await Promise.all(decision.slots.map((slot) => this.sharedAd(sessionId, place, slot)));
    const expiriesMs = decision.slots.map(({ expiresMs }) => expiresMs);
    const truexSlot = ads.slice(0, decision.podLength).findIndex(({ isTruex }) => isTruex);
    return {
      day,
      breakId: place.breakId,
      serverSide: decision.reporting === 'server',
      ads,
      expiriesMs: expiriesMs.some(Boolean) ? expiriesMs : undefined,
      podLength: decision.podLength,
      truexSlot: truexSlot < 0 ? undefined : truexSlot,
    };
  }

  private sharedAd(sessionId: string, place: ReportScope, slot: Slot): Promise<AdFacts> {
    const { day, channelId, breakId, currency } = place;
    const { sourceKind, sourceId, creativeId, durationMs, priceMicros, templateId } = slot;
    const hasReceipt = slot.receipt !== undefined;
    const where = [day, channelId, breakId, currency];
    const key = [...where, sourceKind, sourceId, durationMs, priceMicros, hasReceipt, templateId, creativeId].join();
    let ad = this.ads.get(key);
    if (!ad) {
      const billing = { channelId, currency, sourceKind, sourceId, creativeId, durationMs, priceMicros, hasReceipt };
      ad = this.describeAd(sessionId, templateId, place, billing);
      this.ads.set(key, ad);
      ad.catch(() => this.ads.delete(key));
    }
    return ad;
  }

  private async describeAd(
    sessionId: string,
    templateId: string,
    place: ReportScope,
    billing: Billing,
  ): Promise<AdFacts> {
    const { durationMs } = billing;
    const template = await this.templates.template(sessionId, templateId);
    const offsets = (linearOf(template)?.tracking ?? []).flatMap(({ event, offset }) =>
      event.toLowerCase() === 'progress' ? (parseOffsetMs(offset, durationMs) ?? []) : [],
    );
    return {
      lineId: await this.lines.resolveId(place, billing),
      isTruex: infillionFormatOf(template) === 'truex',
      billing,
      durationMs,
      progressMs: [...new Set(offsets)].slice(0, MAX_PROGRESS_OFFSETS),
    };
  }
}
