import type { Findings } from './faults';
import type { KeyedMarker } from './marker';

/** A cache in front of an origin may serve an older copy for a few polls, bringing back a marker that had gone. */
const REMEMBERED_POLLS = 30;
const MAX_KEYS = 200_000;

/** Remembers what recent polls of one manifest held, and lets through only what is new. */
export class RecentKeys {
  /** The poll in which each key was last seen, oldest first. */
  private readonly lastSeen = new Map<string, number>();
  private polls = 0;

  takeNew<M extends KeyedMarker>({ markers, faults }: Findings<M>): Findings<M> {
    this.polls++;
    const fresh = {
      markers: markers.filter(({ key }) => this.isNew(key)),
      faults: faults.filter(({ message }) => this.isNew(message)),
    };
    for (const [key, poll] of this.lastSeen) {
      if (poll > this.polls - REMEMBERED_POLLS && this.lastSeen.size <= MAX_KEYS) break;
      this.lastSeen.delete(key);
    }
    return fresh;
  }

  private isNew(key: string): boolean {
    const known = this.lastSeen.delete(key);
    this.lastSeen.set(key, this.polls);
    return !known;
  }
}
