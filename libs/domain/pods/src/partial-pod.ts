import {
  type CandidateGroup,
  type FillConstraints,
  findClash,
  holdExclusions,
  releaseExclusions,
} from './candidate-group';
import { mayExpire, StartDeadlines } from './start-deadlines';

/** A pod that is being built. It tracks the remaining time, ad count and end slots as groups are added and removed. */
export class PartialPod {
  remainingMs: number;
  remainingAds: number;
  private openEnds: number;
  /** This is undefined if no ad can expire, which is the usual case. */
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

  /**
   * Whether every ad could still start in time with this group added. The group must have a slot and clash with no
   * other.
   */
  staysOnTimeWith(group: CandidateGroup): boolean {
    return this.deadlines === undefined || this.deadlines.canAdd(group);
  }

  /** Whether the group's slot rule can be met. Two groups that want the same end are kept apart by their exclusions. */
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
