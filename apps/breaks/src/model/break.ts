import type { LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Payload } from '#domain/events';
import { ApiError } from '#platform/http';
import type { Announcement } from './announcement';

/** A cue from a `cue.detected` event, with the time at which the cues service received it. */
export type Cue = Omit<Payload<'cue.detected'>, 'channelId'> & { receivedMs: number };

/** A cue-out that is stored with its break. An `inner` one marks a part of the break, such as a single ad. */
export type RecordedCue = Cue & { inner?: boolean };

/** What a break's end time comes from. `cap` is the channel's default duration, for a break of unstated length. */
export const END_CAUSES = ['duration', 'cap', 'cue_in', 'cancel', 'next_break'] as const;

/** A live break, with the fields that only this service needs. */
export interface Break extends LiveBreak {
  /** What the API call or the early marker said. An unannounced break has none. */
  announcement?: Announcement;
  /** The id of the early marker that announced the break, which its real cue-out repeats. */
  markerId?: string;
  /** The cue-outs that belong to the break. Their repeats and its cue-in are recognised by them. */
  cues: RecordedCue[];
  endedBy?: (typeof END_CAUSES)[number];
}

/** A break that the broadcaster has put on air. Its start may still lie ahead. */
export type StartedBreak = Break & { startMs: number; endMs: number; detectedMs: number };

/** The fields of a break that can be written. */
export type BreakFields = Omit<Break, 'id' | 'channelId' | 'revision'>;

/** The states of a break that has been announced and not yet detected. */
export const PENDING_STATES = ['SCHEDULED', 'DECISIONED'];

export const isStarted = (each: Break): each is StartedBreak => each.state === 'COMPLETE' && each.startMs !== undefined;

export const TIMELINE_KINDS = [
  'announced',
  'patched',
  'decisioned',
  'expired',
  'deleted',
  'detected',
  'played',
  'cue_matched',
  'cue_not_matched',
  'cue_joined',
  'cue_repeated',
  'cue_inside',
  'moved',
  'ended',
  'cancelled',
] as const;

/** One line of a break's timeline, which tells an operator what happened to the break and why. */
export interface TimelineEntry {
  kind: (typeof TIMELINE_KINDS)[number];
  message: string;
}

export const noSuchBreak = ({ assetKey }: Channel, adBreakId: string): ApiError =>
  new ApiError('NOT_FOUND', `Channel ${assetKey} has no break with the id ${adBreakId}`);
