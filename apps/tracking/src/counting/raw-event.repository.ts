import type { Sql } from '#platform/database';
import { type CountableEvent, eventKeyText } from '../countable-events/countable-event';

/** Stores the entries that are new, and returns them. Of copies within `entries`, the first is taken. */
export async function insertNew(sql: Sql, entries: CountableEvent[]): Promise<CountableEvent[]> {
  const byKey = new Map<string, CountableEvent>();
  for (const entry of entries) {
    const key = eventKeyText(entry);
    if (!byKey.has(key)) byKey.set(key, entry);
  }
  if (byKey.size === 0) return [];
  const distinct = [...byKey.values()];
  const column = (read: (entry: CountableEvent) => unknown): unknown[] => distinct.map(read);
  // In the order of the key, so that two replicas with some of the same events cannot deadlock.
  const rows = await sql.query<{ key: string }>(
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
      column(({ mark }) => mark.name),
      column(({ mark }) => mark.metric),
      column(({ lineId }) => lineId),
      column(({ priceMicros }) => priceMicros),
      column(({ timeMs }) => Math.floor(timeMs)),
    ],
  );
  return rows.map(({ key }) => byKey.get(key) as CountableEvent);
}
