import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { withDeadline } from '#basics/concurrency';
import type { LiveBreak } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import {
  decidedMsOf,
  decidedSlots,
  type Decision,
  decisionKeyText,
  fitSlots,
  givenSlots,
  givenVastPod,
  goodUntilMs,
  mayBeReplaced,
  podStartMs,
  timeToFillMs,
} from '#domain/decisions';
import { AdJudge, GivenPodsService, type GivenPodWrite } from '#shared/given-pods';
import { unknownSession } from '#shared/playback';
import { DecisionReader } from '#shared/read-models';
import { unexpiredSlots } from '../decisions/unexpired-slots';

/** The longest that an unchanged pod waits for its record to be written. It is then sent, and the write goes on. */
const MAX_RECORD_WAIT_MS = 250;
/** How long after a break's end a player may still ask for its pod again. */
const REPEAT_MS = 60_000;

/** The indexes of the decision's slots that a viewer has been given, in playing order. */
export interface GivenSlots {
  decision: Decision;
  slotIndexes: number[];
}

/** The slots that a viewer was given. They apply only to the decision that was made at `decidedMs`. */
interface CachedSlots {
  decidedMs: number;
  slotIndexes: number[];
}

/** Pairs a decision with its slots. If only bumpers are left the pod is empty, since they do not play by themselves. */
const toGivenSlots = (decision: Decision, slotIndexes: number[]): GivenSlots => ({
  decision,
  slotIndexes: slotIndexes.some((slotIndex) => decision.slots[slotIndex]?.sourceKind !== 'bumper') ? slotIndexes : [],
});

/**
 * Whether a later request could be answered differently: the break's length is not known yet, or an ad expires soon.
 */
const mayStillChange = (decision: Decision, { detectedDurationMs }: LiveBreak, playMs: number): boolean =>
  detectedDurationMs === undefined || goodUntilMs(decision) < playMs + decision.breakMs + REPEAT_MS;

/**
 * Settles which of a decision's ads the viewer receives as VAST. The ads are judged again at the first request, and the
 * pod is refitted if need be. That given pod is recorded, and every later request repeats it.
 *
 * A pod that has changed is sent only once it is on record. One that is as decided but could still change waits briefly
 * for its record. The usual pod, which any replica would give in the same way, is sent at once and recorded afterwards.
 */
@Injectable()
export class PodGiver {
  private readonly givenCache = new LRUCache<string, CachedSlots>({ max: 200_000 });

  constructor(
    private readonly decisions: DecisionReader,
    private readonly judge: AdJudge,
    private readonly given: GivenPodsService,
  ) {}

  /** Gives the pod of a live break. For speed, it returns no promise when the pod is repeated from the cache. */
  giveLive(decision: Decision, channel: Channel, liveBreak: LiveBreak): GivenSlots | Promise<GivenSlots> {
    const given = this.findGiven(decision) ?? this.giveFirst(decision, channel, liveBreak);
    return Date.now() > (decision.heldUntilMs ?? Infinity) ? this.withoutAdsPastGoal(given, channel) : given;
  }

  /**
   * Gives the pod of a roll or a tag. It can be played again at any time, so ads that have since expired are left out.
   */
  async giveOnDemand(decided: Decision, channel: Channel): Promise<GivenSlots> {
    const { decision, slotIndexes } = this.findGiven(decided) ?? (await this.giveFirst(decided, channel));
    return toGivenSlots(decision, unexpiredSlots(decision, slotIndexes, Date.now()));
  }

  /**
   * Leaves out the ads whose campaign has reached its goal. This is for a pod whose reservations have been released.
   */
  private async withoutAdsPastGoal(given: GivenSlots | Promise<GivenSlots>, channel: Channel): Promise<GivenSlots> {
    const { decision, slotIndexes } = await given;
    const past = await this.judge.slotsPastGoal(decision, channel);
    return toGivenSlots(
      decision,
      slotIndexes.filter((slotIndex) => !past.includes(slotIndex)),
    );
  }

  /** Returns what this replica knows to have been given from the decision, if anything. */
  private findGiven(decision: Decision): GivenSlots | undefined {
    const cached = this.givenCache.get(decisionKeyText(decision));
    return cached?.decidedMs === decision.decidedMs ? { decision, slotIndexes: cached.slotIndexes } : undefined;
  }

  /** Judges, refits and records a pod that this replica has not given before. */
  private async giveFirst(decision: Decision, channel: Channel, liveBreak?: LiveBreak): Promise<GivenSlots> {
    const { sessionId, breakKey, decidedMs } = decision;
    const nowMs = Date.now();
    const playMs = liveBreak ? podStartMs(liveBreak, nowMs) : nowMs;
    const breakMs = liveBreak ? timeToFillMs(decision, channel, liveBreak) : decision.targetMs;
    const { reasons, isEdited } = await this.judge.judge(decision, { channel, liveBreak, playMs });

    const isAsDecided = breakMs === decision.targetMs && playMs <= goodUntilMs(decision) && !reasons.some(Boolean);
    let slotIndexes = decidedSlots(decision);
    if (!isAsDecided) {
      const lengthsMs = decision.slots.map(({ durationMs }, slotIndex) =>
        reasons[slotIndex] ? undefined : durationMs,
      );
      const fit = fitSlots(decision, channel, breakMs, lengthsMs, playMs);
      for (const slotIndex of fit.expired) reasons[slotIndex] = 'expired';
      slotIndexes = fit.slots;
    }

    const checksDecision = liveBreak !== undefined && mayBeReplaced(decision, liveBreak, nowMs);
    const pod = givenVastPod(decision, slotIndexes, reasons, breakMs, nowMs);
    const write = { sessionId, breakKey, channel, decision, pod, checksDecision };
    if (!isAsDecided || checksDecision) return this.recordThenGive(write, decision, liveBreak);

    // Another replica may have given a changed pod before an edit was undone, or given this one as HLS.
    const mayDiffer = isEdited || decision.mayPlayHls;
    const waits = mayDiffer || (liveBreak !== undefined && mayStillChange(decision, liveBreak, playMs));
    const key = decisionKeyText(decision);
    const writing = waits
      ? this.given.record(write).catch(() => this.given.recordLater(write))
      : this.given.recordLater(write);
    const recorded = writing.then((result) => {
      if (result?.stored && !result.isNew)
        this.givenCache.set(key, { decidedMs, slotIndexes: givenSlots(result.stored.first) });
    });
    if (waits) await withDeadline(recorded, MAX_RECORD_WAIT_MS, undefined);
    const earlier = this.findGiven(decision);
    if (!earlier) this.givenCache.set(key, { decidedMs, slotIndexes });
    return earlier ?? { decision, slotIndexes };
  }

  /**
   * Records the pod, and returns the one that is on record, which is another replica's if that was first. If the
   * decision has been replaced meanwhile, it starts again with the new one.
   */
  private async recordThenGive(write: GivenPodWrite, decision: Decision, liveBreak?: LiveBreak): Promise<GivenSlots> {
    const { stored } = await this.given.record(write);
    const first = stored?.first;
    const decidedMs = first && decidedMsOf(first);
    if (first && (decidedMs === undefined || decidedMs === decision.decidedMs)) {
      const slotIndexes = givenSlots(first);
      this.givenCache.set(decisionKeyText(decision), { decidedMs: decision.decidedMs, slotIndexes });
      return { decision, slotIndexes };
    }
    const newer = await this.decisions.reload(decision);
    if (!newer || newer.decidedMs === decision.decidedMs) throw unknownSession();
    return this.giveFirst(newer, write.channel, liveBreak);
  }
}
