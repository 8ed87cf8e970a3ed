import { randomUUID } from 'node:crypto';
import { toMs } from '#basics/units';
import { type BreakPodRules, buildPodRules, type DecidedPod } from '#domain/decisions';
import { type DisclosedBreak, Disclosure, type Partner } from '#domain/disclosure';
import type { Session } from '#domain/sessions';
import { compileUrl, type ExpandUrl, type QueryOverrides, withBreakMacros } from '#formats/vast';
import type { Trust } from '#platform/outbound';
import { AdPacker } from './ad-packer';
import type { BreakToFill } from './break-to-fill';

/** An ad tag, made ready to be requested for one viewer. */
export interface TagRequest {
  source: { url: string };
  trust: Trust;
  headers: Record<string, string>;
}

/** One turn of asking demand about some viewers of an avail. */
export class DecisionBatch {
  readonly id = randomUUID();
  readonly startedMs = Date.now();
  readonly rules: BreakPodRules;
  readonly packer = new AdPacker();
  private readonly disclosedBreak: DisclosedBreak;
  private readonly overrides: QueryOverrides;
  private readonly compiledTags = new Map<string, ExpandUrl>();

  /** No source is waited for past `deadlineMs`, whatever its own timeout. */
  constructor(
    readonly breakToFill: BreakToFill,
    private readonly deadlineMs: number,
    readonly timing: DecidedPod['timing'],
  ) {
    this.rules = buildPodRules(breakToFill.channel, breakToFill.podTemplate, breakToFill.targetMs);
    if (breakToFill.maxAds !== undefined) this.rules.maxAds = breakToFill.maxAds;
    if (breakToFill.withoutBumpers) this.rules.openingBumperMs = this.rules.closingBumperMs = undefined;
    this.disclosedBreak = { rules: this.rules, isPrefetch: timing === 'prefetched', ...breakToFill };
    this.overrides = Object.fromEntries(
      Object.entries(breakToFill.adTagParams).map(([name, value]) => [
        name,
        withBreakMacros(value, breakToFill.macros),
      ]),
    );
  }

  /** As much of `wantedMs` as the deadline leaves. */
  timeoutWithinDeadline(wantedMs: number): number {
    return Math.max(0, Math.min(wantedMs, this.deadlineMs - Date.now()));
  }

  /** `source` is the ad server or bidder that is asked. A campaign's or a schedule's tag has none. */
  buildDisclosure(session: Session, source?: Partner): Disclosure {
    return new Disclosure(this.disclosedBreak, session, source);
  }

  /** Whoever knows a session's id can act as its viewer, so only a tag of the operator's may ask for it. */
  buildTagRequest(disclosure: Disclosure, tag: string, trust: Trust = 'operator'): TagRequest {
    let expand = this.compiledTags.get(tag);
    if (!expand) this.compiledTags.set(tag, (expand = compileUrl(tag)));
    const { macros, headers } = disclosure.to(tag, trust === 'operator' ? { sessionId: disclosure.sessionId } : {});
    return { source: { url: expand(macros, { ...disclosure.signals, ...this.overrides }) }, trust, headers };
  }
}

/** A player that asks long before a live break may play the pod now, but may not hold a goal until the break. */
export const isLongBeforeBreak = ({ timing, breakToFill, startedMs }: DecisionBatch): boolean =>
  timing === 'justInTime' && breakToFill.airMs - startedMs > toMs(breakToFill.channel.settings.prefetch.lead);
