import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { OverloadedError } from '#basics/concurrency';
import { type BreakKey, type LiveBreak, parseLiveBreakKey } from '#domain/breaks';
import { decidedMsOf, givenSlots, mayBeReplaced, type StoredGivenPod } from '#domain/decisions';
import type { SessionRef } from '#domain/sessions';
import { counter } from '#platform/telemetry';
import { GivenPodRepository, GivenPodsService, PodRequestCounter } from '#shared/given-pods';
import { unknownSession } from '#shared/playback';
import { BreakReader, DecisionReader } from '#shared/read-models';
import { CreativesService } from '../creatives/creatives.service';
import { GivenHlsPod } from './given-hls-pod';
import { PodFitter } from './pod-fitter';
import type { WantedPod } from './wanted-pod';

const podsTotal = counter('hls_pods_total', "Viewers' HLS pods, by what is in them.", ['outcome']);
const leftOutTotal = counter('hls_ads_left_out_total', 'Decided ads that were left out of HLS pods.', ['reason']);

const MAX_CACHED_PODS = 500_000;
const MAX_PENDING = 50_000;

/** Gives each viewer one pod for each break. The first pod is stored, and every replica returns that one afterwards. */
@Injectable()
export class PodsService {
  private readonly cache = new LRUCache<string, ReadonlyMap<string, GivenHlsPod>>({
    maxSize: MAX_CACHED_PODS,
    sizeCalculation: ({ size }) => size,
  });
  private readonly pending = new Map<string, Promise<GivenHlsPod>>();
  /** Viewers who were erased lately. A request that was already under way must not store or cache their pods again. */
  private readonly erased = new LRUCache<string, true>({ max: 10_000 });

  constructor(
    private readonly breaks: BreakReader,
    private readonly decisions: DecisionReader,
    private readonly givenPods: GivenPodsService,
    private readonly repository: GivenPodRepository,
    private readonly fitter: PodFitter,
    private readonly creatives: CreativesService,
    private readonly requestCounter: PodRequestCounter,
  ) {}

  /** Returns those of a viewer's pods that this replica has cached, by break key. */
  findCached(sessionId: string): ReadonlyMap<string, GivenHlsPod> | undefined {
    return this.cache.get(sessionId);
  }

  /** Returns the pod if any replica has already given it. */
  async find(session: SessionRef, breakKey: BreakKey): Promise<GivenHlsPod | undefined> {
    const known = this.findCached(session.id)?.get(breakKey);
    if (known) return known;
    await this.load(session);
    return this.findCached(session.id)?.get(breakKey);
  }

  /** Returns all the pods that any replica has given the viewer, oldest first. */
  async list(session: SessionRef): Promise<GivenHlsPod[]> {
    await this.load(session);
    return [...(this.findCached(session.id)?.values() ?? [])].sort((a, b) => a.record.fixedMs - b.record.fixedMs);
  }

  /**
   * Returns the viewer's pod for the break, first fitting and storing one if they have none. `likelyNew` is for a pod
   * that players ask for only once. It saves looking for a stored pod first, since the write finds one too.
   */
  async give(wanted: WantedPod, { likelyNew = false } = {}): Promise<GivenHlsPod> {
    const { session, breakKey } = wanted;
    const key = `${session.id}/${breakKey}`;
    const known = this.findCached(session.id)?.get(breakKey) ?? this.pending.get(key);
    if (known) return known;
    if (this.pending.size >= MAX_PENDING) throw new OverloadedError('too many viewers are waiting for a pod');
    const giving = this.findOrCreate(wanted, likelyNew).finally(() => this.pending.delete(key));
    this.pending.set(key, giving);
    return giving;
  }

  /** Drops an erased viewer's pods from the cache, and keeps them from coming back. */
  forget(sessionId: string): void {
    this.cache.delete(sessionId);
    this.erased.set(sessionId, true);
  }

  private async findOrCreate(wanted: WantedPod, likelyNew: boolean): Promise<GivenHlsPod> {
    const { channel, session, breakKey } = wanted;
    const decided = likelyNew ? await this.fitter.findDecision(wanted) : undefined;
    const stored = decided ? undefined : (await this.load(session)).get(breakKey);
    const breakId = parseLiveBreakKey(breakKey);
    const liveBreak = breakId === undefined ? undefined : await this.breaks.byId(breakId);
    if (stored) return this.toHlsPod(wanted, stored, liveBreak);

    const key = { sessionId: session.id, breakKey };
    let decision = decided ?? (await this.fitter.findOrRequestDecision(wanted, liveBreak));
    for (;;) {
      const pod = await this.fitter.fit(wanted, { decision, liveBreak });
      if (this.erased.has(session.id)) throw unknownSession();
      const checksDecision = Boolean(decision && liveBreak && mayBeReplaced(decision, liveBreak, pod.fixedMs));
      const written = await this.givenPods.record({ channel, decision, pod, checksDecision, ...key });
      if (written.stored) {
        const given = await this.toHlsPod(wanted, written.stored, liveBreak);
        if (written.isNew) this.handleNewPod(wanted, given);
        return given;
      }
      // Nothing was stored, so either the decision was replaced meanwhile or the session was erased.
      const newer = await this.decisions.reload(key);
      if (!newer || newer.decidedMs === decision?.decidedMs) throw unknownSession();
      decision = newer;
    }
  }

  /** Returns a stored pod as HLS. One that was first given as VAST keeps those of its ads that can be played. */
  private async toHlsPod(
    wanted: WantedPod,
    { first, hls }: StoredGivenPod,
    liveBreak?: LiveBreak,
  ): Promise<GivenHlsPod> {
    const key = { sessionId: wanted.session.id, breakKey: wanted.breakKey };
    let record = hls;
    if (!record) {
      const decision = wanted.missed ? undefined : await this.decisions.madeAt(key, decidedMsOf(first));
      const fitted = await this.fitter.fit(wanted, { decision, liveBreak, vastSlots: givenSlots(first) });
      record = await this.repository.addHls(key, fitted);
      if (!record) throw unknownSession();
    }
    const pod = new GivenHlsPod(key.sessionId, key.breakKey, record);
    if (!hls) this.handleNewPod(wanted, pod);
    return this.remember(key.sessionId, [pod]).get(key.breakKey) ?? pod;
  }

  /** Reads all that a viewer has been given, and caches the pods that have an HLS form. */
  private async load(session: SessionRef): Promise<Map<BreakKey, StoredGivenPod>> {
    const stored = await this.givenPods.ofSession(session);
    const pods = [...stored].flatMap(([breakKey, { hls }]) => (hls ? new GivenHlsPod(session.id, breakKey, hls) : []));
    this.remember(session.id, pods);
    return stored;
  }

  /** Starts encoding a new pod's slate, and counts the pod. */
  private handleNewPod({ channel, profiles }: WantedPod, pod: GivenHlsPod): void {
    const { record } = pod;
    if (record.slateMs > 0) this.creatives.prepareSlate(channel, pod.clips(channel), profiles);
    if (record.decision) this.requestCounter.count(channel.id, pod.breakKey);
    podsTotal.inc({ outcome: record.fallback ?? (record.ads.length > 0 ? 'ads' : 'no_ads') });
    for (const { reason } of record.leftOut) leftOutTotal.inc({ reason });
  }

  /** Adds pods to the viewer's cached ones, and returns them all. A pod that is already cached is kept. */
  private remember(sessionId: string, pods: GivenHlsPod[]): ReadonlyMap<string, GivenHlsPod> {
    const all = new Map([...pods.map((pod) => [pod.breakKey, pod] as const), ...(this.findCached(sessionId) ?? [])]);
    if (all.size > 0 && !this.erased.has(sessionId)) this.cache.set(sessionId, all);
    return all;
  }
}
