import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { envelope } from '#domain/events';
import { parseSessionId, type SessionRef, type Viewer } from '#domain/sessions';
import { Outbox } from '#platform/bus';
import { Database } from '#platform/database';
import { lockPodsExclusive } from '#shared/given-pods';

export interface NewSession extends SessionRef {
  viewer: Viewer;
  /** Whether the session joins the audience that breaks are prefetched for. */
  prefetch: boolean;
  createdMs: number;
}

/** Writes sessions. They are read through the cached `SessionReader`. */
@Injectable()
export class SessionRepository {
  private readonly inserts = new Batcher<NewSession>({ name: 'new sessions' }, (sessions) => this.insertAll(sessions));

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Stores the session, in one commit with concurrent ones. A session that exists already is left as it is. */
  insert(session: NewSession): Promise<void> {
    return this.inserts.add(session);
  }

  async end({ day, id }: SessionRef): Promise<void> {
    await this.database.session.updateMany({ where: { day, id, prefetch: true }, data: { prefetch: false } });
  }

  async replaceViewer({ day, id }: SessionRef, viewer: Viewer): Promise<void> {
    await this.database.query('UPDATE sessions SET viewer = $3, seen_at = now() WHERE day = $1 AND id = $2', [
      day,
      id,
      JSON.stringify(viewer),
    ]);
  }

  async markSeen(ids: string[]): Promise<void> {
    const days = new Set(ids.flatMap((id) => parseSessionId(id)?.day ?? []));
    // A row that another replica has locked is being marked by that replica, so it is skipped.
    await this.database.query(
      `UPDATE sessions SET seen_at = now() WHERE day = ANY($1) AND id IN (
         SELECT id FROM sessions WHERE day = ANY($1) AND id = ANY($2) FOR UPDATE SKIP LOCKED)`,
      [[...days], ids],
    );
  }

  /** Removes the session and its pods, and tells the other services to do likewise. */
  async erase({ day, id, channelId }: SessionRef): Promise<void> {
    // The session is deleted in a transaction of its own, to keep the lock short. Once that has committed, no batch in
    // flight can store a pod for the session.
    await this.database.sqlTransaction(async (sql) => {
      await lockPodsExclusive(sql, channelId);
      await sql.query('DELETE FROM sessions WHERE day = $1 AND id = $2', [day, id]);
    });
    await this.outbox.transaction(async (transaction, emit) => {
      await transaction.decision.deleteMany({ where: { day, sessionId: id } });
      await transaction.givenPod.deleteMany({ where: { day, sessionId: id } });
      await transaction.expiringDecision.deleteMany({ where: { sessionId: id } });
      await transaction.prefetchRetry.deleteMany({ where: { sessionId: id } });
      emit(envelope('viewer.erased', id, { channelId, sessionId: id }));
    });
  }

  private async insertAll(sessions: NewSession[]): Promise<void> {
    await this.database.query(
      `INSERT INTO sessions (day, id, channel_id, prefetch, viewer, created_at, seen_at)
       SELECT day, id, "channelId", prefetch, viewer, at, at
       FROM json_to_recordset($1) AS new (day int, id text, "channelId" int, prefetch bool, viewer json, "createdMs" float8),
         to_timestamp("createdMs" / 1000) AS at
       ON CONFLICT DO NOTHING`,
      [JSON.stringify(sessions)],
    );
  }
}
