import { Injectable } from '@nestjs/common';
import type { SessionRef } from '#domain/sessions';
import { type Emit, Outbox } from '#platform/bus';
import type { Sql } from '#platform/database';
import type { CountableEvent } from '../countable-events/countable-event';

/** Returns the text that identifies an event. It must match the `key` that `insertNew` has PostgreSQL return. */
const eventKeyText = ({ subjectId, breakKey, slot, kind }: CountableEvent): string =>
  `${subjectId} ${breakKey} ${slot} ${kind.name}`;

/**
 * Writes `raw_events`, which has a row for each `CountableEvent` that was counted. The table's primary key is what
 * makes an event count once. The columns `name` and `metric` hold the event's kind, and `line_id` its `reportKeyId`.
 */
@Injectable()
export class RawEventRepository {
  constructor(private readonly outbox: Outbox) {}

  /** Runs `work` in one transaction. The bus events that it emits commit with its writes. */
  transaction<Result>(work: (sql: Sql, emit: Emit) => Promise<Result>): Promise<Result> {
    return this.outbox.sqlTransaction(work);
  }

  /** Stores the events that are new, and returns them. If `events` has copies of one event, the first is taken. */
  async insertNew(transaction: Sql, events: CountableEvent[]): Promise<CountableEvent[]> {
    const byKey = new Map<string, CountableEvent>();
    for (const event of events) {
      const key = eventKeyText(event);
      if (!byKey.has(key)) byKey.set(key, event);
    }
    if (byKey.size === 0) return [];
    const distinct = [...byKey.values()];
    const column = (read: (event: CountableEvent) => unknown): unknown[] => distinct.map(read);
    // The rows are inserted in key order, so that two replicas with some of the same events cannot deadlock.
    const rows = await transaction.query<{ key: string }>(
      `INSERT INTO raw_events (day, break_id, subject_id, break_key, slot, name, metric, line_id, price_micros, time_ms)
       SELECT * FROM unnest($1::int[], $2::int[], $3::text[] COLLATE "C", $4::text[] COLLATE "C", $5::smallint[],
         $6::text[] COLLATE "C", $7::text[], $8::int[], $9::bigint[], $10::bigint[])
       ORDER BY 1, 2, 3, 4, 5, 6
       ON CONFLICT DO NOTHING RETURNING concat_ws(' ', subject_id, break_key, slot, name) AS key`,
      [
        column(({ day }) => day),
        column(({ breakId }) => breakId),
        column(({ subjectId }) => subjectId),
        column(({ breakKey }) => breakKey),
        column(({ slot }) => slot),
        column(({ kind }) => kind.name),
        column(({ kind }) => kind.metric),
        column(({ reportKeyId }) => reportKeyId),
        column(({ priceMicros }) => priceMicros),
        column(({ timeMs }) => Math.floor(timeMs)),
      ],
    );
    return rows.map(({ key }) => byKey.get(key) as CountableEvent);
  }

  /**
   * Gives each of a session's rows a random id of its own, so that they no longer even show that they were one
   * viewer's.
   */
  async anonymize(transaction: Sql, { id, day, channelId }: SessionRef): Promise<void> {
    await transaction.query(
      `UPDATE raw_events SET subject_id = gen_random_uuid(), break_key = ''
       WHERE day = $1 AND subject_id = $2
         AND break_id = ANY (ARRAY(SELECT DISTINCT break_id FROM report_lines WHERE day = $1 AND channel_id = $3))`,
      [day, id, channelId],
    );
  }
}
