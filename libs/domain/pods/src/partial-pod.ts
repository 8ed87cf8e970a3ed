import {
  type CandidateGroup,
  type FillConstraints,
  findClash,
  holdExclusions,
  releaseExclusions,
} from './candidate-group';
import { mayExpire, StartDeadlines } from './start-deadlines';

/** What is left of a pod's time, ad count and end slots, as lots go in and come out. */
export class PartialPod {
  remainingMs: number;
  remainingAds: number;
  private openEnds: number;
  /** Most pods have no ad that may lapse, and do without. */
  private readonly deadlines: StartDeadlines | undefined;

  constructor(
    private readonly constraints: FillConstraints,
    groups: readonly CandidateGroup[],
  ) {
    const { startMs, kept } = constraints;
    this.deadlines = groups.some(mayExpire) || kept.some(mayExpire) ? new StartDeadlines(startMs, kept) : undefined;
    this.remainingMs = constraints.durationMs;
    this.remainingAds = constraints.ads;
    this.openEnds = Number(constraints.firstOpen) + Number(constraints.lastOpen);
  }

  fits(group: CandidateGroup): boolean {
    const hasRoom = group.durationMs <= this.remainingMs && group.ads.length <= this.remainingAds;
    return hasRoom && this.hasSlotFor(group) && !findClash(group) && this.staysOnTimeWith(group);
  }

  /** The lot must have a slot, and clash with none. */
  staysOnTimeWith(group: CandidateGroup): boolean {
    return this.deadlines === undefined || this.deadlines.canAdd(group);
  }

  /** Two lots that want the same end are kept apart by their claims. */
  hasSlotFor({ slot }: CandidateGroup): boolean {
    if (slot === 'any') return true;
    return (
      this.openEnds > 0 &&
      (slot !== 'first' || this.constraints.firstOpen) &&
      (slot !== 'last' || this.constraints.lastOpen)
    );
  }

  add(group: CandidateGroup): void {
    this.remainingMs -= group.durationMs;
    this.remainingAds -= group.ads.length;
    if (group.slot !== 'any') this.openEnds--;
    holdExclusions(group);
    this.deadlines?.add(group);
  }

  remove(group: CandidateGroup): void {
    this.remainingMs += group.durationMs;
    this.remainingAds += group.ads.length;
    if (group.slot !== 'any') this.openEnds++;
    releaseExclusions(group);
    this.deadlines?.remove(group);
  }
}
