import { toMs } from '#basics/units';
import { type BreakPodRules, buildPodRules, type DecidedPod } from '#domain/decisions';
import { type DisclosedBreak, Disclosure, type Partner } from '#domain/disclosure';
import type { Session } from '#domain/sessions';
import { compileUrl, type ExpandUrl, type QueryOverrides, withBreakMacros } from '#formats/vast';
import type { Trust } from '#platform/outbound';
import { AdPacker } from './ad-packer';
import type { Avail } from './avail';

/** An ad tag, made ready to be requested for one viewer. */
export interface TagRequest {
  source: { url: string };
  trust: Trust;
  headers: Record<string, string>;
}

/** One turn of asking demand about some viewers of an avail. */
export class Round {
  readonly startedMs = Date.now();
  readonly rules: BreakPodRules;
  readonly packer = new AdPacker();
  private readonly about: DisclosedBreak;
  private readonly overrides: QueryOverrides;
  private readonly tags = new Map<string, ExpandUrl>();

  /** No source is waited for past `deadlineMs`, whatever its own timeout. */
  constructor(
    readonly avail: Avail,
    private readonly deadlineMs: number,
    readonly timing?: DecidedPod['timing'],
  ) {
    this.rules = buildPodRules(avail.channel, avail.podTemplate, avail.targetMs);
    if (avail.maxAds !== undefined) this.rules.maxAds = avail.maxAds;
    if (avail.withoutBumpers) this.rules.openingBumperMs = this.rules.closingBumperMs = undefined;
    this.about = { rules: this.rules, isPrefetch: timing === 'prefetched', ...avail };
    this.overrides = Object.fromEntries(
      Object.entries(avail.adTagParams).map(([name, value]) => [name, withBreakMacros(value, avail.macros)]),
    );
  }

  /** As much of `wantedMs` as the deadline leaves. */
  timeFor(wantedMs: number): number {
    return Math.max(0, Math.min(wantedMs, this.deadlineMs - Date.now()));
  }

  /** `source` is the ad server or bidder that is asked. A campaign's or a schedule's tag has none. */
  disclosure(session: Session, source?: Partner): Disclosure {
    return new Disclosure(this.about, session, source);
  }

  /** Whoever knows a session's id can act as its viewer, so only a tag of the operator's may ask for it. */
  tagRequest(disclosure: Disclosure, tag: string, trust: Trust = 'operator'): TagRequest {
    let expand = this.tags.get(tag);
    if (!expand) this.tags.set(tag, (expand = compileUrl(tag)));
    const { macros, headers } = disclosure.to(tag, trust === 'operator' ? { sessionId: disclosure.sessionId } : {});
    return { source: { url: expand(macros, { ...disclosure.signals, ...this.overrides }) }, trust, headers };
  }
}

/** A player that asks long before a live break may play the pod now, but may not hold a goal until the break. */
export const isLongBeforeBreak = ({ timing, avail, startedMs }: Round): boolean =>
  timing === 'justInTime' && avail.airMs - startedMs > toMs(avail.channel.settings.prefetch.lead);
