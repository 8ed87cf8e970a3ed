import { epochDay } from '#basics/units';
import type { Channel } from '#domain/channels';
import { MAX_SESSION_MS, parseSessionId, type SessionRef } from '#domain/sessions';
import { unknownSession } from '#shared/playback';

/**
 * Parses a session id, without looking the session up. Returns undefined if the id is malformed, is too old or too new
 * to be a live session's, or belongs to a channel other than the one given.
 */
export function parseRecentSessionRef(id: string, channel?: Channel): SessionRef | undefined {
  const ref = parseSessionId(id);
  const nowMs = Date.now();
  if (!ref || ref.day < epochDay(nowMs - MAX_SESSION_MS) || ref.day > epochDay(nowMs) + 1) return undefined;
  return !channel || channel.id === ref.channelId ? ref : undefined;
}

/** Like `parseRecentSessionRef`, but throws a 404 instead of returning undefined. */
export function requireRecentSessionRef(id: string, channel?: Channel): SessionRef {
  const ref = parseRecentSessionRef(id, channel);
  if (!ref) throw unknownSession();
  return ref;
}
