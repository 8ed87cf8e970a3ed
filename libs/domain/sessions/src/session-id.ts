import { DAY_MS, epochDay } from '#basics/units';

/** A session is prefetched for, and given new pods, for at most this long. */
export const MAX_SESSION_MS = 2 * DAY_MS;

/** The parts of a session id. They let a request find its channel and its partition without a look-up. */
export interface SessionRef {
  id: string;
  channelId: number;
  /** The day on which the session began. All of its rows, in every service, are in that day's partition. */
  day: number;
}

const SESSION_ID = /^([0-9a-z]{1,6})-([0-9a-z]{3})-[\w-]{22}$/;

/** `random` must be 16 unpredictable bytes, because the id is all that a player needs to use the session. */
export function newSessionId(channelId: number, nowMs: number, random: Buffer): string {
  return `${channelId.toString(36)}-${epochDay(nowMs).toString(36)}-${random.toString('base64url')}`;
}

export function parseSessionId(id: string): SessionRef | undefined {
  const [, channel, day] = SESSION_ID.exec(id) ?? [];
  if (channel === undefined || day === undefined) return undefined;
  const channelId = parseInt(channel, 36);
  return channelId < 2 ** 31 ? { id, channelId, day: parseInt(day, 36) } : undefined;
}
