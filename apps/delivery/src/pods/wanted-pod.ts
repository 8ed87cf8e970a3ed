import { asBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { SessionRef } from '#domain/sessions';
import type { BreakSpan } from '#formats/hls';
import { podServingProfiles, type Profiles } from '../media/profiles';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import type { WantedPod } from './pod-fitter';

/** An interstitial plays in a player of its own, so it can run in an origin that no profile matches. */
export const profilesInUse = (channel: Channel, { ladder }: OriginSnapshot): Profiles =>
  ladder.profiles.length > 0 ? ladder.profiles : podServingProfiles(channel);

/** The pod that a viewer needs for a break in the origin. An inserted one replaces nothing, and so has no slate. */
export function toWantedPod(
  channel: Channel,
  session: SessionRef,
  snapshot: OriginSnapshot,
  span: BreakSpan,
): WantedPod {
  return {
    channel,
    session,
    breakKey: asBreakKey(span.id),
    breakMs: span.plannedMs ?? 0,
    profiles: profilesInUse(channel, snapshot),
    withSlate: !span.inserted && channel.settings.delivery.unfilled === 'slate',
  };
}

/** RFC 8216 §6.3.3: a player of a live stream stays at least this many target durations behind its end. */
const HOLD_BACK_TARGETS = 3;

/** How long a player that reads the stitched playlist now will take to reach a break. */
export function msUntilBreak({ startMs }: BreakSpan, { timeline, lead }: OriginSnapshot): number {
  const cursor = timeline.cursors[timeline.lead];
  const playheadMs =
    lead.ended || !cursor
      ? timeline.windowStartMs
      : Math.max(timeline.windowStartMs, cursor.nextMs - HOLD_BACK_TARGETS * cursor.targetSeconds * 1000);
  return Math.max(0, Math.round(startMs - playheadMs));
}
