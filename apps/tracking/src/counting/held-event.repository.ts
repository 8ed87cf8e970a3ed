// A viewer who engages with a TrueX ad earns the right to skip the rest of the pod, and the player then reports
// `adFreePod`. By that time it may have buffered the later ads, or its beacons may have been reordered. A billing
// notice cannot be called back, so the events of those ads wait here until we know.

import { storableJson } from '#basics/text';
import type { Sql } from '#platform/database';
import type { Counts } from '../rollups/counts';
import type { CountableEvent } from '../countable-events/countable-event';

const HOLD_SECONDS = 180;

/** The events of the TrueX ad after which nothing is left to wait for. PostgreSQL reads the pattern too. */
const SETTLING = /^(adFreePod$|optOut$|error:)/;

const OF_THE_POD = `(raw.day, raw.break_id, raw.subject_id, raw.break_key) = (
  (entry::json ->> 'day')::int, (entry::json ->> 'breakId')::int, held.session_id, held.break_key)`;
const OF_THE_TRUEX_AD = `${OF_THE_POD} AND raw.slot = (entry::json ->> 'truexSlot')::smallint`;

export const mustWait = ({ slot, truexSlot }: CountableEvent): boolean => truexSlot !== undefined && slot > truexSlot;

const settles = ({ slot, truexSlot, mark }: CountableEvent): boolean => slot === truexSlot && SETTLING.test(mark.name);

/** Stores the entries that must wait, and makes due those whose TrueX ad is settled, by these entries or earlier. */
export async function hold(sql: Sql, entries: CountableEvent[], tally: Counts): Promise<void> {
  const waiting = entries.filter(mustWait);
  if (waiting.length > 0) {
    const rows = await sql.query<{ entry: string }>(
      `INSERT INTO held_events (session_id, break_key, slot, name, entry, due_at)
       SELECT *, now() + CASE
         WHEN EXISTS (SELECT FROM raw_events raw WHERE ${OF_THE_TRUEX_AD} AND raw.name ~ $6 OFFSET 0) THEN interval '0'
         ELSE interval '${HOLD_SECONDS} seconds' END
       FROM unnest($1::text[] COLLATE "C", $2::text[] COLLATE "C", $3::smallint[], $4::text[], $5::text[])
         AS held (session_id, break_key, slot, name, entry)
       ORDER BY 1, 2, 3, 4 ON CONFLICT DO NOTHING RETURNING entry`,
      [
        waiting.map(({ subjectId }) => subjectId),
        waiting.map(({ breakKey }) => breakKey),
        waiting.map(({ slot }) => slot),
        waiting.map(({ mark }) => mark.name),
        waiting.map(storableJson),
        SETTLING.source,
      ],
    );
    for (const { entry } of rows) tally.add(JSON.parse(entry) as CountableEvent, 'heldEvents');
  }

  const settled = entries.filter(settles);
  if (settled.length === 0) return;
  await sql.query(
    `UPDATE held_events SET due_at = now() WHERE ctid = ANY (ARRAY(
       SELECT ctid FROM held_events WHERE (session_id, break_key) IN (SELECT * FROM unnest($1::text[], $2::text[]))
       FOR UPDATE SKIP LOCKED
     ))`,
    [settled.map(({ subjectId }) => subjectId), settled.map(({ breakKey }) => breakKey)],
  );
}

/** Removes entries that are due, and says of each whether its ad was skipped. */
export async function takeDue(sql: Sql, limit: number): Promise<{ entry: CountableEvent; skipped: boolean }[]> {
  // OFFSET 0 keeps each test a look-up by key, where the planner might hash a whole day of events.
  const rows = await sql.query<{ entry: string; skipped: boolean }>(
    `DELETE FROM held_events held WHERE ctid = ANY (ARRAY(
       SELECT ctid FROM held_events WHERE due_at <= clock_timestamp() ORDER BY due_at LIMIT $1 FOR UPDATE SKIP LOCKED
     ))
     RETURNING entry,
       EXISTS (SELECT FROM raw_events raw WHERE ${OF_THE_TRUEX_AD} AND raw.name = 'adFreePod' OFFSET 0) AND NOT EXISTS (
         SELECT FROM raw_events raw WHERE ${OF_THE_POD} AND raw.slot = held.slot AND raw.metric = 'event:impression'
         OFFSET 0
       ) AS skipped`,
    [limit],
  );
  return rows.map(({ entry, skipped }) => ({ entry: JSON.parse(entry) as CountableEvent, skipped }));
}
