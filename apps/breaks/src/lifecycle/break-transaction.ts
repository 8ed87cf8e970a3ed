import { randomUUID } from 'node:crypto';
import type { Channel } from '#domain/channels';
import type { Transaction } from '#platform/database';
import type { FeedItem } from '../feed/feed.repository';
import type { Break, BreakFields, TimelineEntry } from '../model/break';
import { ChannelBreakRepository } from './channel-break.repository';
import {
  applyClock,
  type ClockCause,
  type CreationCause,
  INITIAL_STATES,
  needsSequence,
  nextDueMs,
  nextState,
  type TransitionCause,
} from './state-machine';

export const MAX_PENDING_BREAKS = 500;
const MAX_UNANNOUNCED_PER_MINUTE = 300;

const CLOCK_ENTRIES: Record<ClockCause, TimelineEntry> = {
  windowOpened: { kind: 'decisioned', message: 'Decisioning has begun.' },
  expired: { kind: 'expired', message: 'Nothing detected it in time.' },
};

/** The state is left out, because only the state machine sets it. */
type Changes = Partial<Omit<BreakFields, 'state'>>;
type NewBreak = Changes & Pick<BreakFields, 'origin' | 'expectedDurationMs'>;

/**
 * Changes one channel's breaks, within a database transaction that holds the channel's lock. Every change to a break is
 * made here. It collects the revisions, timeline entries and feed items, which `LifecycleService` then publishes.
 */
export class BreakTransaction {
  /** Each revision that was written, in order. */
  readonly revisions: Break[] = [];
  readonly timelineEntries: (TimelineEntry & { breakId: number })[] = [];
  readonly feedItems: FeedItem[] = [];
  /** The current time, read once so that every rule in the transaction sees the same value. */
  readonly nowMs = Date.now();
  private readonly repository: ChannelBreakRepository;

  constructor(
    readonly tx: Transaction,
    readonly channel: Channel,
  ) {
    this.repository = new ChannelBreakRepository(tx, channel.id);
  }

  /** The queries that read the channel's breaks. They see this transaction's own changes. */
  get breaks(): Omit<ChannelBreakRepository, 'insert' | 'saveRevision' | 'save'> {
    return this.repository;
  }

  async hasRoomForPending(): Promise<boolean> {
    return (await this.repository.countPending()) < MAX_PENDING_BREAKS;
  }

  /** Limits unannounced breaks, so that a faulty encoder or stitcher cannot start decisions with every message. */
  async hasRoomForUnannounced(): Promise<boolean> {
    return (await this.repository.countUnannouncedSince(this.nowMs - 60_000)) < MAX_UNANNOUNCED_PER_MINUTE;
  }

  /** Creates a break in the state that `cause` gives it. Without an `adBreakId`, it gets a UUID. */
  create(cause: CreationCause, given: NewBreak, entry: TimelineEntry): Promise<Break> {
    const defaults = { createdMs: this.nowMs, macros: {}, adTagParams: {}, cues: [] };
    const adBreakId = given.adBreakId ?? randomUUID();
    return this.writeRevision(undefined, { ...defaults, ...given, adBreakId, state: INITIAL_STATES[cause] }, entry);
  }

  /** Moves a break to the state that `cause` leads to, along with any other changes. */
  transition(before: Break, cause: TransitionCause, entry: TimelineEntry, changes: Changes = {}): Promise<Break> {
    return this.writeRevision(before.id, { ...before, ...changes, state: nextState(before.state, cause) }, entry);
  }

  /** Changes a break's fields. Its state changes only if the new times make a transition due. */
  update(before: Break, changes: Changes, entry: TimelineEntry): Promise<Break> {
    return this.writeRevision(before.id, { ...before, ...changes }, entry);
  }

  /** Changes fields that only matter inside this service, with no new revision and no event. */
  updateQuietly(before: Break, changes: Pick<Changes, 'cues' | 'dueMs' | 'markerId'>): Promise<void> {
    return this.repository.save(before.id, { ...before, ...changes });
  }

  /** Applies the clock to each break whose due time has come, earliest first, so that sequences follow start times. */
  async advanceDueBreaks(): Promise<void> {
    const due = await this.repository.findDue(this.nowMs);
    const inOrderOfStart = due.reverse().sort((a, b) => (a.expectedStartMs ?? 0) - (b.expectedStartMs ?? 0));
    for (const each of inOrderOfStart) await this.advanceByClock(each);
  }

  /** Works out again when each SCHEDULED break's window opens, after a change to the channel's prefetch lead. */
  async reschedule(): Promise<void> {
    for (const each of await this.repository.findScheduled()) {
      await this.updateQuietly(each, { dueMs: nextDueMs(each, this.nowMs, this.channel.settings) });
    }
    await this.advanceDueBreaks();
  }

  addToTimeline({ id }: Break, entry: TimelineEntry): void {
    this.timelineEntries.push({ breakId: id, ...entry });
  }

  addToFeed(item: FeedItem): void {
    this.feedItems.push(item);
  }

  /** Stores the revision in which the clock opens a break's window, expires it, or ends its wait for a cue. */
  private advanceByClock(due: Break): Promise<Break> {
    return this.writeRevision(due.id, due);
  }

  /** Applies the clock to `fields` and stores the result: as a new break if there is no `id`. */
  private async writeRevision(id: number | undefined, fields: BreakFields, entry?: TimelineEntry): Promise<Break> {
    const { cause, ...clocked } = applyClock(fields, this.nowMs, this.channel.settings);
    const sequence =
      fields.sequence ?? (needsSequence(clocked.state) ? await this.repository.nextSequence() : undefined);
    const next = { ...fields, ...clocked, sequence };
    const stored = await (id === undefined ? this.repository.insert(next) : this.repository.saveRevision(id, next));
    this.revisions.push(stored);
    if (entry) this.addToTimeline(stored, entry);
    if (cause) this.addToTimeline(stored, CLOCK_ENTRIES[cause]);
    return stored;
  }
}
