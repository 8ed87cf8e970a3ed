import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type DecidedPod, type DecisionKey, decisionKeyText, type Slot } from '#domain/decisions';
import { parseSessionId, type SessionRef } from '#domain/sessions';
import { infillionFormatOf, linearOf } from '#formats/vast';
import { DecisionReader, TemplateReader } from '#shared/read-models';
import type { Billing } from '../countable-events/countable-event';
import { type AdTimeline, parseOffsetMs } from '../countable-events/event-kind';
import type { ReportScope } from '../rollups/report-key';
import { ReportKeyResolver } from '../rollups/report-key-resolver';

const MAX_PODS = 200_000;
const MAX_ADS = 20_000;
const MAX_PROGRESS_OFFSETS = 64;

/**
 * What counting needs to know of an ad. All viewers who have this ad, at this price, in this break share one object.
 */
interface AdFacts extends AdTimeline {
  reportKeyId: number;
  isTruex: boolean;
  billing: Billing;
}

/** What counting needs to know of a decision. It takes a small fraction of the decision's memory. */
export interface PodFacts {
  day: number;
  breakId: number;
  /** Whether the session uses server-side reporting. */
  serverSide: boolean;
  /** The ads by slot: first the `podLength` ads of the pod, then its spares. */
  ads: AdFacts[];
  /** When the ad in each slot expires. It is absent if none does. */
  expiriesMs?: (number | undefined)[];
  podLength: number;
  /** The slot of the pod's first TrueX ad, if it has one. */
  truexSlot?: number;
}

/** Caches the facts of each viewer's pod, so that only the first of its twenty or so beacons reads the decision. */
@Injectable()
export class PodFactsCache {
  private readonly pods = new LRUCache<string, PodFacts>({ max: MAX_PODS });
  private readonly ads = new LRUCache<string, Promise<AdFacts>>({ max: MAX_ADS });

  constructor(
    private readonly decisions: DecisionReader,
    private readonly templates: TemplateReader,
    private readonly reportKeys: ReportKeyResolver,
  ) {}

  /** Returns the facts for each key, in order, with undefined for a decision that has expired or been erased. */
  async find(keys: DecisionKey[]): Promise<(PodFacts | undefined)[]> {
    const texts = keys.map(decisionKeyText);
    const cached = texts.map((text) => this.pods.get(text));
    const missing = new Map<string, DecisionKey>();
    keys.forEach((key, index) => {
      if (!cached[index]) missing.set(texts[index] as string, key);
    });
    if (missing.size === 0) return cached;

    const loaded = new Map<string, PodFacts>();
    const decided = await this.decisions.pods([...missing.values()]);
    await Promise.all(
      [...decided].map(async ([text, decision]) => {
        const pod = await this.loadPod(missing.get(text) as DecisionKey, decision);
        loaded.set(text, pod);
        this.pods.set(text, pod);
      }),
    );
    return texts.map((text, index) => cached[index] ?? loaded.get(text));
  }

  private async loadPod({ sessionId, breakKey }: DecisionKey, decision: DecidedPod): Promise<PodFacts> {
    const { day, channelId } = parseSessionId(sessionId) as SessionRef;
    const scope = await this.reportKeys.resolveBreakScope(day, channelId, breakKey, decision.currency);
    const ads = await Promise.all(decision.slots.map((slot) => this.findSharedAd(sessionId, scope, slot)));
    const expiriesMs = decision.slots.map(({ expiresMs }) => expiresMs);
    const truexSlot = ads.slice(0, decision.podLength).findIndex(({ isTruex }) => isTruex);
    return {
      day,
      breakId: scope.breakId,
      serverSide: decision.reporting === 'server',
      ads,
      expiriesMs: expiriesMs.some(Boolean) ? expiriesMs : undefined,
      podLength: decision.podLength,
      truexSlot: truexSlot < 0 ? undefined : truexSlot,
    };
  }

  /** Returns the facts of the ad in a slot, and loads them only if no other viewer's pod has done so. */
  private findSharedAd(sessionId: string, scope: ReportScope, slot: Slot): Promise<AdFacts> {
    const { day, channelId, breakId, currency } = scope;
    const { sourceKind, sourceId, creativeId, durationMs, priceMicros, templateId } = slot;
    const hasReceipt = slot.receipt !== undefined;
    const where = [day, channelId, breakId, currency];
    const key = [...where, sourceKind, sourceId, durationMs, priceMicros, hasReceipt, templateId, creativeId].join();
    let ad = this.ads.get(key);
    if (!ad) {
      const billing = { channelId, currency, sourceKind, sourceId, creativeId, durationMs, priceMicros, hasReceipt };
      ad = this.loadAd(sessionId, templateId, scope, billing);
      this.ads.set(key, ad);
      ad.catch(() => this.ads.delete(key));
    }
    return ad;
  }

  private async loadAd(sessionId: string, templateId: string, scope: ReportScope, billing: Billing): Promise<AdFacts> {
    const { durationMs } = billing;
    const template = await this.templates.template(sessionId, templateId);
    const offsets = (linearOf(template)?.tracking ?? []).flatMap(({ event, offset }) =>
      event.toLowerCase() === 'progress' ? (parseOffsetMs(offset, durationMs) ?? []) : [],
    );
    return {
      reportKeyId: await this.reportKeys.resolveId(scope, billing),
      isTruex: infillionFormatOf(template) === 'truex',
      billing,
      durationMs,
      progressMs: [...new Set(offsets)].slice(0, MAX_PROGRESS_OFFSETS),
    };
  }
}
