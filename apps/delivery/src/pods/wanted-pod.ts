import { asBreakKey, type BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import type { SessionRef } from '#domain/sessions';
import type { BreakSpan } from '#formats/hls';
import type { Profiles } from '../media/profiles';
import { type OriginSnapshot, profilesInUse } from '../origin/origin-snapshot';

/** Describes the pod that an output needs for one viewer and one break. */
export interface WantedPod {
  channel: Channel;
  session: SessionRef;
  breakKey: BreakKey;
  /** The real length of the break, or of what is left of it. */
  breakMs: number;
  /** How long it is until the viewer reaches the break, where a playlist lists it ahead of time. */
  aheadMs?: number;
  /** An ad plays only if it has been packaged in all of these profiles. */
  profiles: Profiles;
  /** Whether the time that ads leave is filled with slate. */
  withSlate: boolean;
  /** Whether the break has already left the viewer's window. */
  missed?: boolean;
  /** What the pod-serving request says about the break. It is set for every such request, and for no other output. */
  podServingRequest?: Pick<Payload<'pod.requested'>, 'custParams' | 'scte35' | 'durationMs'>;
}

/** Describes the pod for a break in the origin. An inserted break replaces no content, and so gets no slate. */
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
