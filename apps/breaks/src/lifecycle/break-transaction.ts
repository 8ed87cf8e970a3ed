import { randomUUID } from 'node:crypto';
import { isCalledOff } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { Prisma, Transaction } from '#platform/database';
import { type Actor, audit, type AuditedChange } from '../audit/audit.service';
import type { FeedItem } from '../feed/feed.repository';
import {
  type Break,
  type BreakFields,
  isStarted,
  PENDING_STATES,
  type StartedBreak,
  toBreak,
  toColumns,
} from '../model/break';
import { dueTimeOf, stateAt } from './state-machine';

/** How many of the latest breaks a cue is compared with. */
const RECENT_BREAKS = 50;
export const MAX_PENDING_BREAKS = 500;
const MAX_AWAITING_BREAKS = 2 * MAX_PENDING_BREAKS;
const MAX_UNANNOUNCED_PER_MINUTE = 300;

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

/** A line of a break's timeline. */
export interface TimelineEntry {
  kind: (typeof TIMELINE_KINDS)[number];
  message: string;
}

type NewBreak = Pick<BreakFields, 'state' | 'origin' | 'expectedDurationMs'> & Partial<BreakFields>;

/** One channel's breaks, within a transaction that holds the channel's lock. Every change to a break is made here. */
export class BreakTransaction {
  /** Each revision that was written, in order. */
  readonly changes: Break[] = [];
  readonly notes: (TimelineEntry & { breakId: number })[] = [];
  readonly feedItems: FeedItem[] = [];
  readonly nowMs = Date.now();

  constructor(
    readonly tx: Transaction,
    readonly channel: Channel,
  ) {}

  pending(): Promise<Break[]> {
    return this.find({ state: { in: PENDING_STATES } });
  }

  /** The pending breaks, and those that only viewers have played. */
  awaitingCue(where: Prisma.AdBreakWhereInput = {}): Promise<Break[]> {
    return this.find({ dueAt: { not: null }, ...where }, MAX_AWAITING_BREAKS);
  }

  /** The latest breaks to have been put on air, newest first. */
  async started(): Promise<StartedBreak[]> {
    const rows = await this.tx.adBreak.findMany({
      where: { channelId: this.channel.id, state: 'COMPLETE', detectedAt: { not: null }, startAt: { not: null } },
      orderBy: [{ detectedAt: 'desc' }, { id: 'desc' }],
      take: RECENT_BREAKS,
    });
    return rows.map(toBreak).filter(isStarted);
  }

  /** Newest first. Deleted ones are left out unless `where` says otherwise. */
  async find(where: Prisma.AdBreakWhereInput, take?: number): Promise<Break[]> {
    const rows = await this.tx.adBreak.findMany({
      where: { channelId: this.channel.id, state: { not: 'DELETED' }, ...where },
      orderBy: { id: 'desc' },
      take,
    });
    return rows.map(toBreak);
  }

  async named(adBreakId: string): Promise<Break | undefined> {
    return (await this.find({ adBreakId }))[0];
  }

  async hasRoomForPending(): Promise<boolean> {
    return (await this.count({ state: { in: PENDING_STATES } })) < MAX_PENDING_BREAKS;
  }

  /** A faulty encoder or stitcher must not set off a round of decisions for each message that it sends. */
  async hasRoomForUnannounced(): Promise<boolean> {
    const lately = { detectedAt: { gt: new Date(this.nowMs - 60_000) }, origin: { in: ['cue', 'pod_request'] } };
    return (await this.count(lately)) < MAX_UNANNOUNCED_PER_MINUTE;
  }

  async create(given: NewBreak, note: TimelineEntry): Promise<Break> {
    const adBreakId = given.adBreakId ?? randomUUID();
    const fields = { createdMs: this.nowMs, macros: {}, adTagParams: {}, cues: [], ...given, adBreakId };
    const data = { ...toColumns(await this.settled(fields)), channelId: this.channel.id };
    return this.record(fields, toBreak(await this.tx.adBreak.create({ data })), note);
  }

  async update(before: Break, change: Partial<BreakFields>, note?: TimelineEntry): Promise<Break> {
    const fields = { ...before, ...change };
    const data = { ...toColumns(await this.settled(fields)), revision: { increment: 1 } };
    return this.record(fields, toBreak(await this.tx.adBreak.update({ where: { id: before.id }, data })), note);
  }

  /** For what nobody outside this service can see, and so is not worth an event. */
  async updateQuietly(before: Break, change: Pick<Partial<BreakFields>, 'cues' | 'dueMs' | 'markerId'>): Promise<void> {
    await this.tx.adBreak.update({ where: { id: before.id }, data: toColumns({ ...before, ...change }) });
  }

  note({ id }: Break, note: TimelineEntry): void {
    this.notes.push({ breakId: id, ...note });
  }

  audit(actor: Actor, action: AuditedChange['action'], { adBreakId }: Break, fields?: string[]): Promise<void> {
    const { network, assetKey } = this.channel;
    return audit(this.tx, network, actor, { action, resource: `channels/${assetKey}/breaks/${adBreakId}`, fields });
  }

  /** Makes the changes of state that are due, so that nothing depends on how promptly the timer runs. */
  async catchUp(): Promise<void> {
    const due = await this.find({ dueAt: { lte: new Date(this.nowMs) } });
    const inOrderOfStart = due.reverse().sort((a, b) => (a.expectedStartMs ?? 0) - (b.expectedStartMs ?? 0));
    for (const each of inOrderOfStart) await this.update(each, {});
  }

  /** After a change to the channel's prefetch lead. */
  async reschedule(): Promise<void> {
    for (const each of await this.find({ state: 'SCHEDULED' })) {
      await this.updateQuietly(each, { dueMs: dueTimeOf(this.nowMs, each, this.channel.settings) });
    }
    await this.catchUp();
  }

  private async settled(fields: BreakFields): Promise<BreakFields> {
    const { settings } = this.channel;
    const state = stateAt(this.nowMs, fields, settings);
    const needsSequence = state === 'DECISIONED' || state === 'COMPLETE';
    const sequence = fields.sequence ?? (needsSequence ? await this.nextSequence() : undefined);
    const calledOffMs = isCalledOff({ state }) ? (fields.calledOffMs ?? this.nowMs) : undefined;
    return { ...fields, state, sequence, calledOffMs, dueMs: dueTimeOf(this.nowMs, { ...fields, state }, settings) };
  }

  private async nextSequence(): Promise<number> {
    const where = { channelId: this.channel.id, state: { not: 'DELETED' } };
    const { _max } = await this.tx.adBreak.aggregate({ where, _max: { sequence: true } });
    return (_max.sequence ?? 0) + 1;
  }

  private count(where: Prisma.AdBreakWhereInput): Promise<number> {
    return this.tx.adBreak.count({ where: { channelId: this.channel.id, ...where } });
  }

  private record(asked: BreakFields, stored: Break, note?: TimelineEntry): Break {
    this.changes.push(stored);
    if (note) this.note(stored, note);
    if (stored.state === asked.state) return stored;
    if (stored.state === 'EXPIRED') this.note(stored, { kind: 'expired', message: 'Nothing detected it in time.' });
    else this.note(stored, { kind: 'decisioned', message: 'Decisioning has begun.' });
    return stored;
  }
}
