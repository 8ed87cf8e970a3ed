import { epochDay } from '#basics/units';
import type { Channel } from '#domain/channels';
import { MAX_SESSION_MS, parseSessionId, type SessionRef } from '#domain/sessions';
import { unknownSession } from '#shared/playback';

/** What an id says of itself, if it could be a session's that is still alive: on the given channel, if one is. */
export function parseSessionRef(id: string, channel?: Channel): SessionRef | undefined {
  const ref = parseSessionId(id);
  const nowMs = Date.now();
  if (!ref || ref.day < epochDay(nowMs - MAX_SESSION_MS) || ref.day > epochDay(nowMs) + 1) return undefined;
  return !channel || channel.id === ref.channelId ? ref : undefined;
}

export function requireSessionRef(id: string, channel?: Channel): SessionRef {
  const ref = parseSessionRef(id, channel);
  if (!ref) throw unknownSession();
  return ref;
}
