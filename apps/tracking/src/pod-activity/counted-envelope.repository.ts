import { Injectable } from '@nestjs/common';
import { epochDay } from '#basics/units';
import type { Envelope } from '#domain/events';
import type { Sql } from '#platform/database';

/** Writes `tallied_envelopes`, which holds the id of each bus event whose totals are already in the rollups. */
@Injectable()
export class CountedEnvelopeRepository {
  /** Stores the events' ids, and returns those that had not been stored before. */
  async insertNew(transaction: Sql, events: Envelope[]): Promise<Set<string>> {
    const rows = await transaction.query<{ id: string }>(
      `INSERT INTO tallied_envelopes (day, id) SELECT * FROM unnest($1::int[], $2::text[]) ORDER BY 1, 2
       ON CONFLICT DO NOTHING RETURNING id`,
      [events.map(({ timeMs }) => epochDay(timeMs)), events.map(({ id }) => id)],
    );
    return new Set(rows.map(({ id }) => id));
  }
}
