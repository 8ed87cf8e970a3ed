import { advanceTimeline, HlsError, type OriginState } from '#formats/hls';
import { isTransient } from '#platform/database';
import { MAX_CLOSED_SPANS, type StreamState, type TimelineRepository } from './timeline.repository';

/** A write is refused when another replica has done the same work first, so a second try nearly always succeeds. */
const MAX_TRIES = 10;

/** Returns the state after taking in the origin's window, or `before` itself if nothing has changed. */
function advanceState(before: StreamState | undefined, origin: OriginState): StreamState {
  try {
    const { timeline, closed } = advanceTimeline(before?.timeline, origin);
    if (timeline === before?.timeline) return before;
    const all = [...(before?.closed ?? []), ...closed].slice(-MAX_CLOSED_SPANS);
    return { revision: (before?.revision ?? 0) + 1, epoch: before?.epoch ?? Date.now(), timeline, closed: all };
  } catch (error) {
    if (!before || !(error instanceof HlsError)) throw error;
    // A new epoch begins if the origin has restarted its numbering, or has lost the rendition that the timeline
    // followed.
    if (error.code !== 'ORIGIN_REWOUND' && origin.windows.has(before.timeline.lead)) throw error;
    return {
      ...advanceState(undefined, origin),
      revision: before.revision + 1,
      epoch: Math.max(Date.now(), before.epoch + 1),
    };
  }
}

/** One stream's timeline of breaks. Every change is stored before it is served, so that all replicas agree. */
export class SharedTimeline {
  private stored?: StreamState;
  /** This is ahead of `stored` only while the database is down. */
  private current?: StreamState;

  constructor(
    private readonly repository: TimelineRepository,
    private readonly key: string,
  ) {}

  async state(): Promise<StreamState | undefined> {
    return (this.current ??= this.stored = await this.repository.load(this.key));
  }

  async advance(origin: OriginState): Promise<StreamState> {
    try {
      return await this.advanceAndStore(origin);
    } catch (error) {
      if (!this.current || !isTransient(error)) throw error;
      // The database is down, and the programme goes on. No new break is started, so replicas cannot come to differ.
      const { open } = this.current.timeline;
      const running = origin.breaks.filter(({ id }) => open.some((span) => span.id === id));
      return (this.current = advanceState(this.current, { ...origin, breaks: running }));
    }
  }

  private async advanceAndStore(origin: OriginState): Promise<StreamState> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const next = advanceState(this.current, origin);
      if (next === this.stored || (await this.repository.save(this.key, this.stored, next))) {
        return (this.current = this.stored = next);
      }
      this.current = this.stored = await this.repository.load(this.key, this.stored);
    }
    throw new Error('other replicas keep moving the timeline');
  }
}
