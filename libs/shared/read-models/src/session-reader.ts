import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import { parseSessionId, readStoredViewer, type Session, type SessionRef } from '#domain/sessions';
import { Database } from '#platform/database';

const CACHE_CHARACTERS = 48 * 2 ** 20;
const ENTRY_OVERHEAD = 400;

/** Reads sessions, which the decisioning service writes. */
@Injectable()
export class SessionReader {
  private readonly cache = new LRUCache<string, Session>({ maxSize: CACHE_CHARACTERS });
  private readonly misses = new Batcher<string, Session | undefined>(
    { name: 'session reads', concurrency: 2 },
    async (ids) => {
      const rows = await this.read(ids);
      for (const { session, size } of rows) this.cache.set(session.id, session, { size: size + ENTRY_OVERHEAD });
      const found = new Map(rows.map(({ session }) => [session.id, session]));
      return ids.map((id) => found.get(id));
    },
  );

  constructor(private readonly database: Database) {}

  /** Finds a session. The cache misses of concurrent callers are joined into one query. */
  get(id: string): Session | Promise<Session | undefined> {
    return this.cache.get(id) ?? this.misses.add(id);
  }

  /**
   * Finds a session as `get` does, but reads a pod-serving stream again, since its targeting may have been replaced.
   */
  async current(id: string): Promise<Session | undefined> {
    const cached = this.cache.get(id);
    return cached && !cached.podServing ? cached : this.misses.add(id);
  }

  /** Reads many sessions in one query, without caching them. Unknown ids are left out. */
  async load(ids: readonly string[]): Promise<Session[]> {
    return (await this.read(ids)).map(({ session }) => session);
  }

  forget(id: string): void {
    this.cache.delete(id);
  }

  private async read(ids: readonly string[]): Promise<{ session: Session; size: number }[]> {
    const refs = new Map(ids.flatMap((id) => parseSessionId(id) ?? []).map((ref) => [ref.id, ref]));
    if (refs.size === 0) return [];
    const days = new Set([...refs.values()].map(({ day }) => day));
    const rows = await this.database.query<{ id: string; viewer: string; createdMs: number }>(
      `SELECT id, viewer::text, (extract(epoch FROM created_at) * 1000)::float8 AS "createdMs"
       FROM sessions WHERE day = ANY($1) AND id = ANY($2)`,
      [[...days], [...refs.keys()]],
    );
    return rows.map(({ id, viewer, createdMs }) => ({
      session: { createdMs, ...(refs.get(id) as SessionRef), ...readStoredViewer(viewer) },
      size: viewer.length,
    }));
  }
}
