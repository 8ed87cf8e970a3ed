import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { OverloadedError } from '#basics/concurrency';
import { type BreakKey, type LiveBreak, parseLiveBreakKey } from '#domain/breaks';
import { decidedMsOf, givenSlots, mayBeReplaced, type StoredGivenPod } from '#domain/decisions';
import type { SessionRef } from '#domain/sessions';
import { counter } from '#platform/telemetry';
import { GivenPodRepository, GivenPodsService, PodRequestCounter } from '#shared/given-pods';
import { BreakReader, DecisionReader } from '#shared/read-models';
import { unknownSession } from '../answers';
import { Creatives } from '../creatives/creatives';
import { FixedPod } from './fixed-pod';
import { PodChooser, type WantedPod } from './pod-chooser';

const fixed = counter('hls_pods_total', "Viewers' HLS pods, by what is in them.", ['outcome']);
const leftOut = counter('hls_ads_left_out_total', 'Decided ads that were left out of HLS pods.', ['reason']);

const MAX_CACHED_PODS = 500_000;
const MAX_PENDING = 50_000;

/** Each viewer's pod for each break. The first answer is stored, and every replica gives it for ever after. */
@Injectable()
export class ViewerPods {
  private readonly cache = new LRUCache<string, ReadonlyMap<string, FixedPod>>({
    maxSize: MAX_CACHED_PODS,
    sizeCalculation: ({ size }) => size,
  });
  private readonly pending = new Map<string, Promise<FixedPod>>();
  /** A request that was under way must not store or cache a pod again for a viewer who has just been erased. */
  private readonly erased = new LRUCache<string, true>({ max: 10_000 });

  constructor(
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly given: GivenPodsService,
    private readonly repository: GivenPodRepository,
    private readonly chooser: PodChooser,
    private readonly creatives: Creatives,
    private readonly served: PodRequestCounter,
  ) {}

  /** Those of a viewer's pods that this replica has at hand, by break key. */
  cached(sessionId: string): ReadonlyMap<string, FixedPod> | undefined {
    return this.cache.get(sessionId);
  }

  /** A pod that has been fixed already, by any replica. */
  async find(session: SessionRef, breakKey: BreakKey): Promise<FixedPod | undefined> {
    const known = this.cached(session.id)?.get(breakKey);
    if (known) return known;
    await this.load(session);
    return this.cached(session.id)?.get(breakKey);
  }

  /** All that any replica has fixed for the viewer, oldest first. */
  async all(session: SessionRef): Promise<FixedPod[]> {
    await this.load(session);
    return [...(this.cached(session.id)?.values() ?? [])].sort((a, b) => a.record.fixedMs - b.record.fixedMs);
  }

  /** `likelyNew` is for a pod that players ask for once: it is not looked for first, since the write finds it too. */
  async fix(wanted: WantedPod, { likelyNew = false } = {}): Promise<FixedPod> {
    const { session, breakKey } = wanted;
    const key = `${session.id}/${breakKey}`;
    const known = this.cached(session.id)?.get(breakKey) ?? this.pending.get(key);
    if (known) return known;
    if (this.pending.size >= MAX_PENDING) throw new OverloadedError('too many viewers are waiting for a pod');
    const fixing = this.findOrChoose(wanted, likelyNew).finally(() => this.pending.delete(key));
    this.pending.set(key, fixing);
    return fixing;
  }

  forget(sessionId: string): void {
    this.cache.delete(sessionId);
    this.erased.set(sessionId, true);
  }

  private async findOrChoose(wanted: WantedPod, likelyNew: boolean): Promise<FixedPod> {
    const { channel, session, breakKey } = wanted;
    const decided = likelyNew ? await this.chooser.storedDecision(wanted) : undefined;
    const stored = decided ? undefined : (await this.load(session)).get(breakKey);
    const breakId = parseLiveBreakKey(breakKey);
    const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
    if (stored) return this.asHls(wanted, stored, liveBreak);

    const key = { sessionId: session.id, breakKey };
    let decision = decided ?? (await this.chooser.decisionFor(wanted, liveBreak));
    for (;;) {
      const pod = await this.chooser.choose(wanted, { decision, liveBreak });
      if (this.erased.has(session.id)) throw unknownSession();
      const checksDecision = Boolean(decision && liveBreak && mayBeReplaced(decision, liveBreak, pod.fixedMs));
      const written = await this.given.record({ channel, decision, pod, checksDecision, ...key });
      if (written.stored) {
        const fixed = await this.asHls(wanted, written.stored, liveBreak);
        if (written.isNew) this.announce(wanted, fixed);
        return fixed;
      }
      const newer = await this.decisions.reload(key);
      if (!newer || newer.decidedMs === decision?.decidedMs) throw unknownSession();
      decision = newer;
    }
  }

  /** A pod that was first given as VAST plays those of its ads that can be played. */
  private async asHls(wanted: WantedPod, { first, hls }: StoredGivenPod, liveBreak?: LiveBreak): Promise<FixedPod> {
    const key = { sessionId: wanted.session.id, breakKey: wanted.breakKey };
    let record = hls;
    if (!record) {
      const decision = wanted.missed ? undefined : await this.decisions.madeAt(key, decidedMsOf(first));
      const chosen = await this.chooser.choose(wanted, { decision, liveBreak, vastSlots: givenSlots(first) });
      record = await this.repository.addHls(key, chosen);
      if (!record) throw unknownSession();
    }
    const pod = new FixedPod(key.sessionId, key.breakKey, record);
    if (!hls) this.announce(wanted, pod);
    return this.remember(key.sessionId, [pod]).get(key.breakKey) ?? pod;
  }

  /** Reads all that a viewer has been given, and caches the pods that have an HLS form. */
  private async load(session: SessionRef): Promise<Map<BreakKey, StoredGivenPod>> {
    const stored = await this.given.ofSession(session);
    const pods = [...stored].flatMap(([breakKey, { hls }]) => (hls ? new FixedPod(session.id, breakKey, hls) : []));
    this.remember(session.id, pods);
    return stored;
  }

  private announce({ channel, profiles }: WantedPod, pod: FixedPod): void {
    const { record } = pod;
    if (record.slateMs > 0) this.creatives.prepareSlate(channel, pod.clips(channel), profiles);
    if (record.decision) this.served.count(channel.id, pod.breakKey);
    fixed.inc({ outcome: record.fallback ?? (record.ads.length > 0 ? 'ads' : 'no_ads') });
    for (const { reason } of record.leftOut) leftOut.inc({ reason });
  }

  private remember(sessionId: string, pods: FixedPod[]): ReadonlyMap<string, FixedPod> {
    const all = new Map([...pods.map((pod) => [pod.breakKey, pod] as const), ...(this.cached(sessionId) ?? [])]);
    if (all.size > 0 && !this.erased.has(sessionId)) this.cache.set(sessionId, all);
    return all;
  }
}
