import { Injectable } from '@nestjs/common';
import type { SessionRef } from '#domain/sessions';
import { Database } from '#platform/database';

/** Which origin feed a viewer of stitched playlists follows, and where on its timeline they joined. */
export interface JoinPoint {
  originQuery: string;
  /** The epoch of the timeline that the viewer joined, or 0 if they have not joined yet. */
  epoch: number;
  joinMs: number;
}

/** A join point with the id of its session. */
export type JoinPointRow = JoinPoint & { id: string };

const COLUMNS = 'session_id AS id, origin_query AS "originQuery", epoch, join_ms AS "joinMs"';

/** The `hls_viewers` table. Each method takes a batch, and returns one result for each item, in the same order. */
@Injectable()
export class JoinPointRepository {
  constructor(private readonly database: Database) {}

  async find(refs: SessionRef[]): Promise<(JoinPointRow | undefined)[]> {
    const rows = await this.database.query<JoinPointRow>(
      `SELECT ${COLUMNS} FROM hls_viewers WHERE day = ANY($1) AND session_id = ANY($2)`,
      [[...new Set(refs.map(({ day }) => day))], refs.map(({ id }) => id)],
    );
    return inOrderOf(refs, rows);
  }

  /** Stores the join points and returns the stored rows. An existing row is replaced only by one of a later epoch. */
  async save(points: (SessionRef & JoinPoint)[]): Promise<(JoinPointRow | undefined)[]> {
    const rows = await this.database.query<JoinPointRow>(
      `INSERT INTO hls_viewers AS old (day, session_id, origin_query, epoch, join_ms)
       SELECT DISTINCT ON (id) * FROM json_to_recordset($1)
         AS new (day int, id text, "originQuery" text, epoch float8, "joinMs" float8) ORDER BY id, epoch DESC
       ON CONFLICT (day, session_id) DO UPDATE SET epoch = greatest(old.epoch, excluded.epoch),
         join_ms = CASE WHEN excluded.epoch > old.epoch THEN excluded.join_ms ELSE old.join_ms END
       RETURNING ${COLUMNS}`,
      [JSON.stringify(points)],
    );
    return inOrderOf(points, rows);
  }
}

function inOrderOf(refs: SessionRef[], rows: JoinPointRow[]): (JoinPointRow | undefined)[] {
  const byId = new Map(rows.map((row) => [row.id, row]));
  return refs.map(({ id }) => byId.get(id));
}
