import type { EventRecord } from '../record';
import type { Subscription } from '../transport';

const MAX_WAITING_RECORDS = 5_000;
const MAX_WAITING_BYTES = 16 * 1024 * 1024;
/** How many records may finish ahead of a batch that is stuck. After a crash, all of them are dispatched again. */
const MAX_UNCOMMITTED = 100_000;

interface FetchedOffset {
  offset: number;
  finished: boolean;
}

interface WaitingRecord {
  partition: number;
  fetched: FetchedOffset;
  record: EventRecord;
}

/**
 * Holds records from their fetch until their commit, and dispatches them in batches. Batches finish in any order, and a
 * commit never passes an unfinished record.
 */
export class Backlog {
  private waiting: WaitingRecord[] = [];
  private waitingBytes = 0;
  /** The offsets of each partition, from its first unfinished record on. */
  private readonly offsets = new Map<number, FetchedOffset[]>();
  private readonly commits = new Map<number, number>();
  private readonly running = new Set<{ startedAt: number }>();
  private scheduled = false;
  private paused = false;

  /** `dispatch` resolves to whether the batch is finished, which is false only during a shutdown. */
  constructor(
    private readonly limits: Pick<Subscription, 'concurrency' | 'maxBatch'>,
    private readonly dispatch: (records: EventRecord[]) => Promise<boolean>,
    private readonly onProgress: () => void,
  ) {}

  get isFull(): boolean {
    if (this.waiting.length >= MAX_WAITING_RECORDS || this.waitingBytes >= MAX_WAITING_BYTES) return true;
    return [...this.offsets.values()].some((offsets) => offsets.length >= MAX_UNCOMMITTED);
  }

  get isIdle(): boolean {
    return this.running.size === 0;
  }

  get longestRunMs(): number {
    const [oldest] = this.running;
    return oldest ? performance.now() - oldest.startedAt : 0;
  }

  /** Adds a fetched offset. `record` is undefined if the handler is to skip it. */
  add(partition: number, offset: number, record?: EventRecord): void {
    const fetched = { offset, finished: !record };
    const offsets = this.offsets.get(partition) ?? [];
    this.offsets.set(partition, offsets);
    offsets.push(fetched);
    if (record) {
      this.waiting.push({ partition, fetched, record });
      this.waitingBytes += record.value.length;
    }
    // Dispatch is deferred, so that one batch can hold what one fetch brought from several partitions.
    if (!this.scheduled) setImmediate(() => this.advance());
    this.scheduled = true;
  }

  /** Returns the offset to commit for each partition that has advanced since the last call. */
  takeCommits(): [partition: number, offset: number][] {
    const commits = [...this.commits];
    this.commits.clear();
    return commits;
  }

  /** Keeps commits that could not be made for the next call of `takeCommits`. */
  returnCommits(commits: [partition: number, offset: number][]): void {
    for (const [partition, offset] of commits) {
      if (this.offsets.has(partition) && !this.commits.has(partition)) this.commits.set(partition, offset);
    }
  }

  /** Forgets every other partition. Batches that are running finish, but commit nothing there. */
  keepOnly(partitions: readonly number[]): void {
    for (const partition of this.offsets.keys()) {
      if (partitions.includes(partition)) continue;
      this.offsets.delete(partition);
      this.commits.delete(partition);
    }
    this.waiting = this.waiting.filter(({ partition }) => this.offsets.has(partition));
    this.waitingBytes = bytesOf(this.waiting);
  }

  /** Stops starting batches. Those that are running go on. */
  pause(): void {
    this.paused = true;
  }

  private advance(): void {
    this.scheduled = false;
    for (const [partition, offsets] of this.offsets) {
      const unfinished = offsets.findIndex(({ finished }) => !finished);
      const last = offsets.splice(0, unfinished === -1 ? offsets.length : unfinished).at(-1);
      if (last) this.commits.set(partition, last.offset + 1);
    }
    while (!this.paused && this.waiting.length > 0 && this.running.size < this.limits.concurrency) {
      void this.run(this.waiting.splice(0, this.limits.maxBatch));
    }
    this.onProgress();
  }

  private async run(waiting: WaitingRecord[]): Promise<void> {
    const batch = { startedAt: performance.now() };
    this.running.add(batch);
    this.waitingBytes -= bytesOf(waiting);
    const finished = await this.dispatch(waiting.map(({ record }) => record));
    for (const { fetched } of waiting) fetched.finished = finished;
    this.running.delete(batch);
    this.advance();
  }
}

const bytesOf = (waiting: WaitingRecord[]): number => waiting.reduce((sum, { record }) => sum + record.value.length, 0);
