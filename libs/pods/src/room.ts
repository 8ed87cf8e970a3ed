import { clashOf, release, take, type Lot, type Space } from './lots';

/** What is left of a pod's time, ad count and end slots, as lots go in and come out. */
export class Room {
  durationMs: number;
  ads: number;
  private ends: number;

  constructor(private readonly space: Space) {
    this.durationMs = space.durationMs;
    this.ads = space.ads;
    this.ends = Number(space.firstOpen) + Number(space.lastOpen);
  }

  fits(lot: Lot): boolean {
    return lot.durationMs <= this.durationMs && lot.ads.length <= this.ads && this.hasSlotFor(lot) && !clashOf(lot);
  }

  /** Two lots that want the same end are kept apart by their claims. */
  hasSlotFor({ slot }: Lot): boolean {
    if (slot === 'any') return true;
    return this.ends > 0 && (slot !== 'first' || this.space.firstOpen) && (slot !== 'last' || this.space.lastOpen);
  }

  add(lot: Lot): void {
    this.durationMs -= lot.durationMs;
    this.ads -= lot.ads.length;
    if (lot.slot !== 'any') this.ends--;
    take(lot);
  }

  remove(lot: Lot): void {
    this.durationMs += lot.durationMs;
    this.ads += lot.ads.length;
    if (lot.slot !== 'any') this.ends++;
    release(lot);
  }
}
