import type { Prisma, Transaction } from '#platform/database';
import { type Break, type BreakFields, isStarted, PENDING_STATES, type StartedBreak } from '../model/break';
import { toBreak, toColumns } from '../model/break-row';

/** How many of the latest breaks a cue is compared with. */
const MAX_RECENTLY_STARTED = 50;
/** Twice the limit on pending breaks, which leaves room for those that only viewers have played. */
const MAX_AWAITING_CUE = 1_000;
const MAX_SHARING_SEQUENCE = 100;

const AWAITING_CUE = { dueAt: { not: null } };

/** Selects the breaks that an early marker with this id has made, or that have its id as their marker id or name. */
function whereMarkedAs(markerId?: string): Prisma.AdBreakWhereInput {
  const madeByMarker = { origin: 'notice', markerId: markerId ?? null };
  const named = markerId === undefined ? [] : [{ markerId }, { adBreakId: markerId }];
  return { OR: [madeByMarker, ...named] };
}

/**
 * The queries on one channel's breaks, within one transaction. Each `BreakTransaction` makes its own. Lists come newest
 * first, and deleted breaks are left out, unless a method says otherwise.
 */
export class ChannelBreakRepository {
  constructor(
    private readonly tx: Transaction,
    private readonly channelId: number,
  ) {}

  async findById(id: number): Promise<Break | undefined> {
    return (await this.find({ id }))[0];
  }

  async findByAdBreakId(adBreakId: string): Promise<Break | undefined> {
    return (await this.find({ adBreakId }))[0];
  }

  findBySequence(sequence: number): Promise<Break[]> {
    return this.find({ sequence }, MAX_SHARING_SEQUENCE);
  }

  findScheduled(): Promise<Break[]> {
    return this.find({ state: 'SCHEDULED' });
  }

  findPending(): Promise<Break[]> {
    return this.find({ state: { in: PENDING_STATES } });
  }

  /** Returns the breaks that a cue-out can match: the pending ones, and those that only viewers have played. */
  findAwaitingCue(): Promise<Break[]> {
    return this.find(AWAITING_CUE, MAX_AWAITING_CUE);
  }

  /** Returns the newest break that an early marker refers to, among those that await their cue. */
  async findAwaitingByMarker(markerId: string | undefined): Promise<Break | undefined> {
    return (await this.find({ ...AWAITING_CUE, ...whereMarkedAs(markerId) }, MAX_AWAITING_CUE))[0];
  }

  /** Returns the newest break that an early marker refers to, in any state, DELETED included. */
  async findAnyByMarker(markerId: string | undefined, createdAfterMs: number): Promise<Break | undefined> {
    const where = { state: undefined, createdAt: { gt: new Date(createdAfterMs) }, ...whereMarkedAs(markerId) };
    return (await this.find(where, 1))[0];
  }

  /** Returns the breaks that the clock has yet to act on, although their due time has come. */
  findDue(nowMs: number): Promise<Break[]> {
    return this.find({ dueAt: { lte: new Date(nowMs) } });
  }

  /** Returns the breaks whose cue has come ahead of a splice that is later than `timeMs`. */
  findStartingAfter(timeMs: number): Promise<Break[]> {
    return this.find({ startAt: { gt: new Date(timeMs) } });
  }

  /** Returns the latest breaks to have been put on air, with the most recently detected first. */
  async findRecentlyStarted(): Promise<StartedBreak[]> {
    const rows = await this.tx.adBreak.findMany({
      where: { channelId: this.channelId, state: 'COMPLETE', detectedAt: { not: null }, startAt: { not: null } },
      orderBy: [{ detectedAt: 'desc' }, { id: 'desc' }],
      take: MAX_RECENTLY_STARTED,
    });
    return rows.map(toBreak).filter(isStarted);
  }

  countPending(): Promise<number> {
    return this.count({ state: { in: PENDING_STATES } });
  }

  /** Counts the breaks that cues and pod requests have made since `timeMs`, deleted ones included. */
  countUnannouncedSince(timeMs: number): Promise<number> {
    return this.count({ detectedAt: { gt: new Date(timeMs) }, origin: { in: ['cue', 'pod_request'] } });
  }

  /** Returns one more than the highest sequence in use. */
  async nextSequence(): Promise<number> {
    const where = { channelId: this.channelId, state: { not: 'DELETED' } };
    const { _max } = await this.tx.adBreak.aggregate({ where, _max: { sequence: true } });
    return (_max.sequence ?? 0) + 1;
  }

  async insert(fields: BreakFields): Promise<Break> {
    return toBreak(await this.tx.adBreak.create({ data: { ...toColumns(fields), channelId: this.channelId } }));
  }

  /** Stores the fields as the break's next revision. */
  async saveRevision(id: number, fields: BreakFields): Promise<Break> {
    const data = { ...toColumns(fields), revision: { increment: 1 } };
    return toBreak(await this.tx.adBreak.update({ where: { id }, data }));
  }

  /** Stores the fields, and leaves the revision as it is. */
  async save(id: number, fields: BreakFields): Promise<void> {
    await this.tx.adBreak.update({ where: { id }, data: toColumns(fields) });
  }

  private async find(where: Prisma.AdBreakWhereInput, take?: number): Promise<Break[]> {
    const rows = await this.tx.adBreak.findMany({
      where: { channelId: this.channelId, state: { not: 'DELETED' }, ...where },
      orderBy: { id: 'desc' },
      take,
    });
    return rows.map(toBreak);
  }

  private count(where: Prisma.AdBreakWhereInput): Promise<number> {
    return this.tx.adBreak.count({ where: { channelId: this.channelId, ...where } });
  }
}
