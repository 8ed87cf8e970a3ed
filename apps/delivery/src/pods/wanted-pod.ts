import { asBreakKey, type BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import type { SessionRef } from '#domain/sessions';
import type { BreakSpan } from '#formats/hls';
import type { Profiles } from '../media/profiles';
import { type OriginSnapshot, profilesInUse } from '../origin/origin-snapshot';

export interface WantedPod {
  channel: Channel;
  session: SessionRef;
  breakKey: BreakKey;
  /** The real length of the break, or of what is left of it. */
  breakMs: number;
  /** How long it is until the viewer reaches the break, where a playlist lists it ahead of time. */
  aheadMs?: number;
  /** An ad must be ready in all of these. */
  profiles: Profiles;
  withSlate: boolean;
  /** The break has already slid out of the viewer's window. */
  missed?: boolean;
  /** What a pod-serving request says of the break. */
  asked?: Pick<Payload<'pod.requested'>, 'custParams' | 'scte35' | 'durationMs'>;
}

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
