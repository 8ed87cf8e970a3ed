import { toMs } from '#basics/units';
import type { ChannelSettings } from '#domain/channels';
import { DEFAULT_EXPIRE_DURATION } from '../model/announcement';
import type { BreakFields } from '../model/break';

type Timed = Pick<BreakFields, 'state' | 'createdMs' | 'expectedStartMs' | 'startMs' | 'announcement'>;

const decisionTimeOf = ({ expectedStartMs, createdMs }: Timed, { prefetch }: ChannelSettings): number =>
  expectedStartMs === undefined ? createdMs : expectedStartMs - toMs(prefetch.lead);

/** With no start time, decisioning began when the break was made. */
const expiryTimeOf = ({ expectedStartMs, createdMs, announcement }: Timed): number =>
  (expectedStartMs ?? createdMs) + toMs(announcement?.expireDuration ?? DEFAULT_EXPIRE_DURATION);

/** When a break next moves on by itself, if it ever will. A played one waits for its cue until it would have expired. */
export function dueTimeOf(nowMs: number, each: Timed, settings: ChannelSettings): number | undefined {
  if (each.state === 'SCHEDULED') return decisionTimeOf(each, settings);
  const isPlayed = each.state === 'COMPLETE' && each.startMs === undefined;
  return each.state === 'DECISIONED' || (isPlayed && nowMs < expiryTimeOf(each)) ? expiryTimeOf(each) : undefined;
}

/** The state that the clock has brought a break to. */
export function stateAt(nowMs: number, each: Timed, settings: ChannelSettings): Timed['state'] {
  const dueMs = dueTimeOf(nowMs, each, settings);
  if (dueMs === undefined || nowMs < dueMs) return each.state;
  return nowMs < expiryTimeOf(each) ? 'DECISIONED' : 'EXPIRED';
}
