import { Injectable } from '@nestjs/common';
import { toStorableJson } from '#basics/text';
import type { DecisionKey } from '#domain/decisions';
import type { Sql } from '#platform/database';
import type { CountableEvent } from '../countable-events/countable-event';
import type { EventKind } from '../countable-events/event-kind';
import { HOLD_SECONDS, SETTLING_EVENT } from './truex-hold';

/** The JSON in the column `entry`. Replicas of other releases read it too, so its field names must not change. */
type StoredEvent = Omit<CountableEvent, 'kind' | 'reportKeyId'> & { mark: EventKind; lineId: number };

function writeStoredEvent({ kind, reportKeyId, ...rest }: CountableEvent): string {
  return toStorableJson({ ...rest, mark: kind, lineId: reportKeyId } satisfies StoredEvent);
}

function parseStoredEvent(json: string): CountableEvent {
  const { mark, lineId, ...rest } = JSON.parse(json) as StoredEvent;
  return { ...rest, kind: mark, reportKeyId: lineId };
}

// These conditions match a raw event `raw` to a held event `held`. The subqueries that use them end in OFFSET 0, which
// keeps each a look-up by key. Without it the planner might hash a whole day of events.
const IS_IN_SAME_POD = `(raw.day, raw.break_id, raw.subject_id, raw.break_key) = (
  (entry::json ->> 'day')::int, (entry::json ->> 'breakId')::int, held.session_id, held.break_key)`;
const IS_OF_TRUEX_AD = `${IS_IN_SAME_POD} AND raw.slot = (entry::json ->> 'truexSlot')::smallint`;

/**
 * Reads and writes `held_events`, where the events of ads behind a TrueX ad wait; `truex-hold.ts` says why. The column
 * `entry` holds the whole `CountableEvent`, with its `kind` stored as `mark` and its `reportKeyId` as `lineId`.
 */
@Injectable()
export class HeldEventRepository {
  /**
   * Stores the events that are not held already, and returns those. An event is due at once if its TrueX ad is settled,
   * and otherwise when the hold runs out.
   */
  async insertNew(transaction: Sql, events: CountableEvent[]): Promise<CountableEvent[]> {
    if (events.length === 0) return [];
    const rows = await transaction.query<{ entry: string }>(
      `INSERT INTO held_events (session_id, break_key, slot, name, entry, due_at)
       SELECT *, now() + CASE
         WHEN EXISTS (SELECT FROM raw_events raw WHERE ${IS_OF_TRUEX_AD} AND raw.name ~ $6 OFFSET 0) THEN interval '0'
         ELSE interval '${HOLD_SECONDS} seconds' END
       FROM unnest($1::text[] COLLATE "C", $2::text[] COLLATE "C", $3::smallint[], $4::text[], $5::text[])
         AS held (session_id, break_key, slot, name, entry)
       ORDER BY 1, 2, 3, 4 ON CONFLICT DO NOTHING RETURNING entry`,
      [
        events.map(({ subjectId }) => subjectId),
        events.map(({ breakKey }) => breakKey),
        events.map(({ slot }) => slot),
        events.map(({ kind }) => kind.name),
        events.map(writeStoredEvent),
        SETTLING_EVENT.source,
      ],
    );
    return rows.map(({ entry }) => parseStoredEvent(entry));
  }

  /** Makes the held events of these pods due now. */
  async makeDue(transaction: Sql, pods: DecisionKey[]): Promise<void> {
    if (pods.length === 0) return;
    await transaction.query(
      `UPDATE held_events SET due_at = now() WHERE ctid = ANY (ARRAY(
         SELECT ctid FROM held_events WHERE (session_id, break_key) IN (SELECT * FROM unnest($1::text[], $2::text[]))
         FOR UPDATE SKIP LOCKED
       ))`,
      [pods.map(({ sessionId }) => sessionId), pods.map(({ breakKey }) => breakKey)],
    );
  }

  /**
   * Deletes and returns up to `limit` events that are due. An event is `skipped` if its pod's TrueX ad has reported
   * `adFreePod` and its own ad has no counted impression.
   */
  async takeDue(transaction: Sql, limit: number): Promise<{ event: CountableEvent; skipped: boolean }[]> {
    const rows = await transaction.query<{ entry: string; skipped: boolean }>(
      `DELETE FROM held_events held WHERE ctid = ANY (ARRAY(
         SELECT ctid FROM held_events WHERE due_at <= clock_timestamp() ORDER BY due_at LIMIT $1 FOR UPDATE SKIP LOCKED
       ))
       RETURNING entry,
         EXISTS (SELECT FROM raw_events raw WHERE ${IS_OF_TRUEX_AD} AND raw.name = 'adFreePod' OFFSET 0)
         AND NOT EXISTS (
           SELECT FROM raw_events raw
           WHERE ${IS_IN_SAME_POD} AND raw.slot = held.slot AND raw.metric = 'event:impression' OFFSET 0
         ) AS skipped`,
      [limit],
    );
    return rows.map(({ entry, skipped }) => ({ event: parseStoredEvent(entry), skipped }));
  }

  /** Deletes and returns all the held events of these sessions. */
  async deleteForSessions(transaction: Sql, sessionIds: string[]): Promise<CountableEvent[]> {
    const rows = await transaction.query<{ entry: string }>(
      'DELETE FROM held_events WHERE session_id = ANY($1) RETURNING entry',
      [sessionIds],
    );
    return rows.map(({ entry }) => parseStoredEvent(entry));
  }
}
