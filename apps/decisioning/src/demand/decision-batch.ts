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
interface TagRequest {
  source: { url: string };
  trust: Trust;
  headers: Record<string, string>;
}

/**
 * What is shared by a batch of viewers who are decided together: the break, its pod rules, the deadline, and the work
 * that need be done only once for all of them.
 */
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

  /** Returns as much of `wantedMs` as the deadline leaves. */
  timeoutWithinDeadline(wantedMs: number): number {
    return Math.max(0, Math.min(wantedMs, this.deadlineMs - Date.now()));
  }

  /** Returns what may be disclosed of the viewer. `source` is unset for the tag of a campaign or of a schedule. */
  buildDisclosure(session: Session, source?: Partner): Disclosure {
    return new Disclosure(this.disclosedBreak, session, source);
  }

  /**
   * Fills in an ad tag's macros for one viewer. Whoever knows a session's id can act as its viewer, so only a tag of
   * the operator's may ask for it.
   */
  buildTagRequest(disclosure: Disclosure, tag: string, trust: Trust = 'operator'): TagRequest {
    let expand = this.compiledTags.get(tag);
    if (!expand) this.compiledTags.set(tag, (expand = compileUrl(tag)));
    const { macros, headers } = disclosure.forCall(
      tag,
      trust === 'operator' ? { sessionId: disclosure.sessionId } : {},
    );
    return { source: { url: expand(macros, { ...disclosure.adRequestParams, ...this.overrides }) }, trust, headers };
  }
}

/**
 * Whether a player has asked for a pod earlier than the channel's prefetch lead before its break. It may play the pod
 * now, but its ads must not stay reserved all the way to the break.
 */
export const isLongBeforeBreak = ({ timing, breakToFill, startedMs }: DecisionBatch): boolean =>
  timing === 'justInTime' && breakToFill.airMs - startedMs > toMs(breakToFill.channel.settings.prefetch.lead);
