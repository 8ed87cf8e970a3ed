import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import {
  type DecidedPod,
  type Decision,
  type DecisionKey,
  decisionKeyText,
  readAdValues,
  readDecidedPod,
} from '#domain/decisions';
import { parseSessionId } from '#domain/sessions';
import { Config } from '#platform/config';
import { Database } from '#platform/database';

/**
 * A decision as it is stored. It is cached in this form too, because a few long strings cost the garbage collector
 * little.
 */
interface DecisionRow extends DecisionKey {
  decidedMs: number;
  pod: string;
  adValues: string;
}

const ENTRY_OVERHEAD = 300;
const MAX_SHARED_PODS = 256;

/**
 * Reads decisions, which the decisioning service writes. A decision changes only by being replaced before it is given.
 * Callers must not change its slots, which viewers share.
 */
@Injectable()
export class DecisionReader {
  private readonly cache: LRUCache<string, DecisionRow>;
  /** Viewers with the same ads differ only in their values, so one copy of the pod serves them all. */
  private readonly sharedPods = new Map<string, { text: string; parsed?: DecidedPod }>();
  private readonly misses = new Batcher<DecisionKey, DecisionRow | undefined>(
    { name: 'decision reads', concurrency: 2 },
    (keys) => this.load(keys),
  );

  constructor(
    private readonly database: Database,
    config: Config,
  ) {
    this.cache = new LRUCache({
      maxSize: config.podCacheBytes,
      sizeCalculation: ({ pod, adValues }) => pod.length + adValues.length + ENTRY_OVERHEAD,
    });
  }

  /** Finds a decision. The cache misses of concurrent callers are joined into one query. */
  get(key: DecisionKey): Decision | Promise<Decision | undefined> {
    const row = this.cache.get(decisionKeyText(key));
    return row ? this.toDecision(row) : this.misses.add(key).then((loaded) => loaded && this.toDecision(loaded));
  }

  /** Reads a decision again, for a caller that has found its copy to have been replaced. */
  async reload(key: DecisionKey): Promise<Decision | undefined> {
    this.forget(key);
    return this.get(key);
  }

  /** Finds the decision that was made at `decidedMs`. If the cached one has another time, it is read again. */
  async madeAt(key: DecisionKey, decidedMs?: number): Promise<Decision | undefined> {
    const decision = await this.get(key);
    return decision && decidedMs !== undefined && decision.decidedMs !== decidedMs ? this.reload(key) : decision;
  }

  forget(key: DecisionKey): void {
    this.cache.delete(decisionKeyText(key));
  }

  /** Reads many pods in one query, without caching them. The keys of the result are `decisionKeyText`s. */
  async pods(keys: DecisionKey[]): Promise<Map<string, DecidedPod>> {
    const rows = keys.length === 0 ? [] : await this.read<DecisionKey & { pod: string }>(keys, 'pod');
    return new Map(rows.map((row) => [decisionKeyText(row), readDecidedPod(row.pod)]));
  }

  /** Caches a row that this replica has just committed. */
  remember(row: DecisionRow): void {
    row.pod = this.share(row.pod).text;
    this.cache.set(decisionKeyText(row), row);
  }

  /** Drops the sessions' decisions from the cache. It scans the whole cache, so pass many sessions at once. */
  forgetSessions(sessionIds: ReadonlySet<string>): void {
    const rows = [...this.cache.values()].filter(({ sessionId }) => sessionIds.has(sessionId));
    for (const row of rows) this.cache.delete(decisionKeyText(row));
  }

  private toDecision({ sessionId, breakKey, decidedMs, pod, adValues }: DecisionRow): Decision {
    const parsed = (this.share(pod).parsed ??= readDecidedPod(pod));
    const values = readAdValues(adValues);
    // Copying field by field is many times quicker than a spread.
    return {
      sessionId,
      breakKey,
      decidedMs,
      values,
      timing: parsed.timing,
      reporting: parsed.reporting,
      breakMs: parsed.breakMs,
      targetMs: parsed.targetMs,
      slots: parsed.slots,
      podLength: parsed.podLength,
      podTemplate: parsed.podTemplate,
      currency: parsed.currency,
      channelRevision: parsed.channelRevision,
      unfilledReason: parsed.unfilledReason,
      awaitsRenewal: parsed.awaitsRenewal,
      heldUntilMs: parsed.heldUntilMs,
      position: parsed.position,
      mayPlayHls: parsed.mayPlayHls,
    };
  }

  private share(text: string): { text: string; parsed?: DecidedPod } {
    let shared = this.sharedPods.get(text);
    if (!shared) {
      if (this.sharedPods.size >= MAX_SHARED_PODS) this.sharedPods.clear();
      this.sharedPods.set(text, (shared = { text, parsed: undefined }));
    }
    return shared;
  }

  private async load(keys: DecisionKey[]): Promise<(DecisionRow | undefined)[]> {
    const rows = await this.read<DecisionRow>(
      keys,
      'pod, ad_values AS "adValues", (extract(epoch FROM decided_at) * 1000)::float8 AS "decidedMs"',
    );
    for (const row of rows) this.remember(row);
    const found = new Map(rows.map((row) => [decisionKeyText(row), row]));
    return keys.map((key) => found.get(decisionKeyText(key)));
  }

  private read<Row>(keys: DecisionKey[], columns: string): Promise<Row[]> {
    const days = keys.map(({ sessionId }) => parseSessionId(sessionId)?.day ?? 0);
    // LATERAL with a LIMIT makes the planner use the index, even before the table's statistics cover this break.
    return this.database.query<Row>(
      `SELECT found.* FROM unnest($1::int[], $2::text[], $3::text[]) AS wanted (day, break_key, session_id),
       LATERAL (
         SELECT session_id AS "sessionId", break_key AS "breakKey", ${columns} FROM decisions
         WHERE day = ANY($4) AND (day, break_key, session_id) = (wanted.day, wanted.break_key, wanted.session_id)
         LIMIT 1
       ) found`,
      [days, keys.map(({ breakKey }) => breakKey), keys.map(({ sessionId }) => sessionId), [...new Set(days)]],
    );
  }
}
