import { type BreakKey, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { AdServer, Bidder, Channel, ChannelSettings } from '#domain/channels';
import type { Session } from '#domain/sessions';
import type { Trust } from '#platform/outbound';

/**
 * An ad server that is asked for a break. A roll can bring a source of its own: a URL that need not be the operator's
 * (`trust`), or VAST in place of a URL (`markup`).
 */
export type BreakAdServer = AdServer & { trust?: Trust; markup?: string };

/**
 * A live break, a roll or a plain tag, as deciding sees it: the time to fill with ads, and everything else that is the
 * same for the viewers who are decided together.
 */
export interface BreakToFill {
  channel: Channel;
  breakKey: BreakKey;
  /** The length of the whole break. */
  breakMs: number;
  /** The time to fill, which is less than `breakMs` for a viewer who joins during the break. */
  targetMs: number;
  /** The Unix time at which the pod is expected to start playing. */
  airMs: number;
  live: boolean;
  /** True while the break's real length is not known, in which case spares are kept. */
  mayChange: boolean;
  position: 'pre' | 'mid' | 'post';
  sequence?: number;
  scte35?: string;
  podTemplate?: string;
  /** If set, it replaces the `maxAds` of the pod rules. */
  maxAds?: number;
  /** Set for a format that has room for only one ad. */
  withoutBumpers?: true;
  macros: Record<string, string>;
  adTagParams: Record<string, string>;
  adServers: BreakAdServer[];
  bidders: Bidder[];
}

/** A player needs this long to start, so a viewer who joins sooner after the splice has missed nothing. */
const LATE_JOIN_GRACE_MS = 5_000;

/** Returns a key that is equal for viewers who can be decided in one batch. */
export function batchKeyOf(breakToFill: BreakToFill): string {
  const { channel, breakKey, breakMs, targetMs, podTemplate, maxAds, withoutBumpers, scte35, adTagParams } =
    breakToFill;
  return [
    channel.id,
    breakKey,
    breakMs,
    targetMs,
    podTemplate,
    maxAds,
    withoutBumpers,
    scte35,
    adTagParams.cust_params,
  ].join('/');
}

/** Returns the first of the names that is one of the channel's pod templates. */
export function choosePodTemplate({ settings }: Channel, ...names: (string | undefined)[]): string | undefined {
  return names.find((name) => name !== undefined && Object.hasOwn(settings.podTemplates, name));
}

/** Returns the time to fill for a viewer who has missed the first `missedMs` of a break. */
export function timeLeftForLateJoiner(
  policy: ChannelSettings['lateJoinPolicy'],
  breakMs: number,
  missedMs: number,
): number {
  if (missedMs <= LATE_JOIN_GRACE_MS) return breakMs;
  // The time is rounded to whole seconds, so that viewers who join together are decided together.
  return policy === 'skip_to_content' ? 0 : Math.max(0, Math.ceil((breakMs - missedMs) / 1000) * 1000);
}

/**
 * Returns what to fill for a session in a live break. With `whole`, a late joiner's pod fills the whole break too, for
 * a player that seeks into it by itself.
 */
export function liveBreakToFill(
  channel: Channel,
  liveBreak: LiveBreak,
  session: Session,
  { whole = false } = {},
): BreakToFill {
  const { startMs, expectedStartMs, detectedDurationMs, expectedDurationMs, adTagParams } = liveBreak;
  const breakMs = detectedDurationMs ?? expectedDurationMs;
  const missedMs = whole || startMs === undefined ? 0 : session.createdMs - startMs;
  return {
    channel,
    breakKey: liveBreakKey(liveBreak),
    breakMs,
    targetMs: timeLeftForLateJoiner(channel.settings.lateJoinPolicy, breakMs, missedMs),
    airMs: Math.max(Date.now(), startMs ?? expectedStartMs ?? 0),
    live: true,
    mayChange: detectedDurationMs === undefined,
    position: 'mid',
    sequence: liveBreak.sequence,
    scte35: liveBreak.scte35,
    podTemplate: choosePodTemplate(channel, adTagParams.ptpln, session.params.ptpln),
    macros: liveBreak.macros,
    adTagParams,
    adServers: channel.settings.adServers,
    bidders: channel.settings.bidders,
  };
}
