import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import type { SessionRef } from '#domain/sessions';
import { unknownSession } from '#shared/playback';
import { SessionReader } from '#shared/read-models';
import type { OriginSnapshot } from '../origin/origin-snapshot';
import { toOriginQuery } from '../origin/origin.service';
import { type JoinPoint, JoinPointRepository, type JoinPointRow } from './join-point.repository';

const CACHE_CHARACTERS = 96 * 2 ** 20;
const ENTRY_OVERHEAD = 200;

/**
 * Keeps where each viewer joined the stream. The sequence numbers in their playlists count from there, so it is stored
 * once for each timeline and shared by all replicas.
 */
@Injectable()
export class JoinPointService {
  private readonly known = new LRUCache<string, JoinPoint>({
    maxSize: CACHE_CHARACTERS,
    sizeCalculation: ({ originQuery }) => originQuery.length + ENTRY_OVERHEAD,
  });
  private readonly reads = new Batcher({ name: 'viewer reads', concurrency: 2 }, (refs: SessionRef[]) =>
    this.repository.find(refs),
  );
  private readonly writes = new Batcher({ name: 'new viewers' }, (rows: (SessionRef & JoinPoint)[]) =>
    this.repository.save(rows),
  );

  constructor(
    private readonly repository: JoinPointRepository,
    private readonly sessions: SessionReader,
  ) {}

  /** Returns the viewer's join point, without a promise if it is cached. An unknown session is a 404. */
  get(ref: SessionRef): JoinPoint | Promise<JoinPoint> {
    return this.known.get(ref.id) ?? this.load(ref);
  }

  /** Stores a viewer who has yet to join, so that they can play even if decisioning never stored their session. */
  register(ref: SessionRef, originQuery: string): Promise<JoinPoint> {
    return this.store(ref, { originQuery, epoch: 0, joinMs: 0 });
  }

  /** Joins the viewer at the start of the snapshot's window, unless they have already joined this timeline. */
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

  private async store(ref: SessionRef, point: JoinPoint): Promise<JoinPoint> {
    return this.remember((await this.writes.add({ ...ref, ...point })) as JoinPointRow);
  }

  /** Caches a join point. A viewer who has not joined is not cached, since they may join through another replica. */
  private remember({ id, ...point }: JoinPointRow): JoinPoint {
    if (point.epoch > 0) this.known.set(id, point);
    return point;
  }
}
