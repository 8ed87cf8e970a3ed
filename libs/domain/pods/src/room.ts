import { clashOf, type Lot, release, type Space, take } from './lots';
import { mayLapse, Timetable } from './timetable';

/** What is left of a pod's time, ad count and end slots, as lots go in and come out. */
export class Room {
  durationMs: number;
  ads: number;
  private ends: number;
  /** Most pods have no ad that may lapse, and do without. */
  private readonly timetable: Timetable | undefined;

  constructor(
    private readonly space: Space,
    lots: readonly Lot[],
  ) {
    const { startMs, kept } = space;
    this.timetable = lots.some(mayLapse) || kept.some(mayLapse) ? new Timetable(startMs, kept) : undefined;
    this.durationMs = space.durationMs;
    this.ads = space.ads;
    this.ends = Number(space.firstOpen) + Number(space.lastOpen);
  }

  fits(lot: Lot): boolean {
    const hasRoom = lot.durationMs <= this.durationMs && lot.ads.length <= this.ads;
    return hasRoom && this.hasSlotFor(lot) && !clashOf(lot) && this.staysOnTimeWith(lot);
  }

  /** The lot must have a slot, and clash with none. */
  staysOnTimeWith(lot: Lot): boolean {
    return this.timetable === undefined || this.timetable.admits(lot);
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
    this.timetable?.add(lot);
  }

  remove(lot: Lot): void {
    this.durationMs += lot.durationMs;
    this.ads += lot.ads.length;
    if (lot.slot !== 'any') this.ends++;
    release(lot);
    this.timetable?.remove(lot);
  }
}
