import { type BreakKey, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { AdServer, Bidder, Channel, ChannelSettings } from '#domain/channels';
import type { Session } from '#domain/sessions';
import type { Trust } from '#platform/outbound';

/** A break of a schedule can bring its own source: a URL that need not be the operator's, or VAST in place of one. */
export type BreakAdServer = AdServer & { trust?: Trust; markup?: string };

/** Time to be filled with ads, and everything about it that is the same for the viewers who share it. */
export interface BreakToFill {
  channel: Channel;
  breakKey: BreakKey;
  /** The whole break, and the part of it that these viewers see. */
  breakMs: number;
  targetMs: number;
  airMs: number;
  live: boolean;
  /** The break's real length is not yet known, so spare ads are worth keeping. */
  mayChange: boolean;
  position: 'pre' | 'mid' | 'post';
  sequence?: number;
  scte35?: string;
  podTemplate?: string;
  /** Replaces the pod rules' own. */
  maxAds?: number;
  /** For a form that has room for one ad alone. */
  withoutBumpers?: true;
  macros: Record<string, string>;
  adTagParams: Record<string, string>;
  adServers: BreakAdServer[];
  bidders: Bidder[];
}

/** A player needs this long to start, so a viewer who joins sooner after the splice has missed nothing. */
const LATE_JOIN_GRACE_MS = 5_000;

/** Viewers whose avails have the same id are decided together. */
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

/** The template that the break or else the session names, if the channel has it. */
export function choosePodTemplate({ settings }: Channel, ...names: (string | undefined)[]): string | undefined {
  return names.find((name) => name !== undefined && Object.hasOwn(settings.podTemplates, name));
}

export function timeLeftForLateJoiner(
  policy: ChannelSettings['lateJoinPolicy'],
  breakMs: number,
  missedMs: number,
): number {
  if (missedMs <= LATE_JOIN_GRACE_MS) return breakMs;
  // Whole seconds, so that viewers who join together are decided together.
  return policy === 'skip_to_content' ? 0 : Math.max(0, Math.ceil((breakMs - missedMs) / 1000) * 1000);
}

/** With `whole`, a late joiner's pod fills the whole break too, for a player that seeks into it by itself. */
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
