import { LRUCache } from 'lru-cache';

interface Entry<Value> {
  value?: Value;
  loadedAtMs: number;
  loading?: Promise<Value | undefined>;
}

/** A value that is this many times its maximum age is not returned without first trying to load it. */
const OUTDATED_FACTOR = 10;

/**
 * A cache for rows that change rarely and are read on every request. Events keep it exact through `forget`; should
 * one be lost, an old value is loaded again in the background. It is served for as long as the database is down.
 * A miss is never kept, so a new row is seen at once.
 */
export class FreshCache<Key extends string | number, Value extends object> {
  private readonly entries: LRUCache<Key, Entry<Value>>;

  constructor(
    private readonly limits: { max: number; maxAgeMs: number },
    private readonly load: (key: Key) => Promise<Value | undefined>,
  ) {
    this.entries = new LRUCache({ max: limits.max });
  }

  /** Returns a cached value directly, and not as a promise, so that a hot path does not wait for a microtask. */
  get(key: Key): Value | Promise<Value | undefined> {
    const entry = this.entries.get(key) ?? this.add(key);
    const { value } = entry;
    const ageMs = Date.now() - entry.loadedAtMs;
    if (value && ageMs <= this.limits.maxAgeMs) return value;
    const loading = (entry.loading ??= this.refresh(key, entry));
    return value && ageMs <= this.limits.maxAgeMs * OUTDATED_FACTOR ? value : loading;
  }

  /** Makes the next `get` wait for a new load. A load that is in flight may be too old, and is not kept. */
  forget(key: Key): void {
    const entry = this.entries.peek(key);
    if (entry) this.entries.set(key, { value: entry.value, loadedAtMs: 0 });
  }

  forgetAll(): void {
    for (const key of [...this.entries.keys()]) this.forget(key);
  }

  private add(key: Key): Entry<Value> {
    const entry = { loadedAtMs: 0 };
    this.entries.set(key, entry);
    return entry;
  }

  private async refresh(key: Key, entry: Entry<Value>): Promise<Value | undefined> {
    try {
      entry.value = await this.load(key);
    } catch (error) {
      if (!entry.value) throw error;
    } finally {
      entry.loading = undefined;
      entry.loadedAtMs = Date.now();
      if (!entry.value && this.entries.peek(key) === entry) this.entries.delete(key);
    }
    return entry.value;
  }
}
