import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import type { SessionRef } from '#domain/sessions';
import { Database } from '#platform/database';
import { SessionReader } from '#shared/read-models';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import { toOriginQuery } from '../origin/origin.service';
import { unknownSession } from '../playlists/playlist-responses';

const CACHE_CHARACTERS = 96 * 2 ** 20;
const ENTRY_OVERHEAD = 200;

/** Which feed a viewer of stitched playlists follows, and where they joined it. `epoch` is 0 until they have. */
export interface JoinPoint {
  originQuery: string;
  epoch: number;
  joinMs: number;
}

type Row = JoinPoint & { id: string };

const COLUMNS = 'session_id AS id, origin_query AS "originQuery", epoch, join_ms AS "joinMs"';

/** A viewer's numbering counts from where they joined, so that is stored once for each timeline. */
@Injectable()
export class JoinPointService {
  private readonly known = new LRUCache<string, JoinPoint>({
    maxSize: CACHE_CHARACTERS,
    sizeCalculation: ({ originQuery }) => originQuery.length + ENTRY_OVERHEAD,
  });
  private readonly reads = new Batcher({ name: 'viewer reads', concurrency: 2 }, (refs: SessionRef[]) =>
    this.read(refs),
  );
  private readonly writes = new Batcher({ name: 'new viewers' }, (rows: (SessionRef & JoinPoint)[]) =>
    this.write(rows),
  );

  constructor(
    private readonly database: Database,
    private readonly sessions: SessionReader,
  ) {}

  /** Not a promise when it is at hand. An unknown session is a 404. */
  get(ref: SessionRef): JoinPoint | Promise<JoinPoint> {
    return this.known.get(ref.id) ?? this.load(ref);
  }

  /** Lets in a viewer whose session decisioning may never have stored. */
  register(ref: SessionRef, originQuery: string): Promise<JoinPoint> {
    return this.store(ref, { originQuery, epoch: 0, joinMs: 0 });
  }

  /** Joins at the top of this window, unless the viewer has joined this timeline already. */
  join(ref: SessionRef, { originQuery }: JoinPoint, { epoch, timeline }: OriginSnapshot): Promise<JoinPoint> {
    return this.store(ref, { originQuery, epoch, joinMs: timeline.windowStartMs });
  }

  forget(sessionId: string): void {
    this.known.delete(sessionId);
  }

  private async load(ref: SessionRef): Promise<JoinPoint> {
    const row = await this.reads.add(ref);
    if (row) return this.remember(row);
    const session = await this.sessions.get(ref.id);
    if (!session) throw unknownSession();
    return { originQuery: toOriginQuery(session.originParams), epoch: 0, joinMs: 0 };
  }

  private async store(ref: SessionRef, join: JoinPoint): Promise<JoinPoint> {
    return this.remember((await this.writes.add({ ...ref, ...join })) as Row);
  }

  /** One who has not joined may do so through another replica, and is not kept. */
  private remember({ id, ...join }: Row): JoinPoint {
    if (join.epoch > 0) this.known.set(id, join);
    return join;
  }

  private async read(refs: SessionRef[]): Promise<(Row | undefined)[]> {
    const rows = await this.database.query<Row>(
      `SELECT ${COLUMNS} FROM hls_viewers WHERE day = ANY($1) AND session_id = ANY($2)`,
      [[...new Set(refs.map(({ day }) => day))], refs.map(({ id }) => id)],
    );
    return inOrderOf(refs, rows);
  }

  private async write(joins: (SessionRef & JoinPoint)[]): Promise<(Row | undefined)[]> {
    const rows = await this.database.query<Row>(
      `INSERT INTO hls_viewers AS old (day, session_id, origin_query, epoch, join_ms)
       SELECT DISTINCT ON (id) * FROM json_to_recordset($1)
         AS new (day int, id text, "originQuery" text, epoch float8, "joinMs" float8) ORDER BY id, epoch DESC
       ON CONFLICT (day, session_id) DO UPDATE SET epoch = greatest(old.epoch, excluded.epoch),
         join_ms = CASE WHEN excluded.epoch > old.epoch THEN excluded.join_ms ELSE old.join_ms END
       RETURNING ${COLUMNS}`,
      [JSON.stringify(joins)],
    );
    return inOrderOf(joins, rows);
  }
}

function inOrderOf(refs: SessionRef[], rows: Row[]): (Row | undefined)[] {
  const byId = new Map(rows.map((row) => [row.id, row]));
  return refs.map(({ id }) => byId.get(id));
}
