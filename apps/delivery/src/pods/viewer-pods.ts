import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { SessionRef } from '#beacons';
import { OverloadedError } from '#flow';
import { LateBidResults, ServedCounter } from '#host';
import type { Decision } from '#readers';
import { counter } from '#telemetry';
import { unknownSession } from '../answers';
import { Creatives } from '../creatives/creatives';
import type { FixedPod } from './fixed-pod';
import { PodChooser, type WantedPod } from './pod-chooser';
import { PodRepository } from './pod.repository';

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
  /** A request that was under way must not store a pod again for a viewer who has just been erased. */
  private readonly erased = new LRUCache<string, true>({ max: 10_000 });

  constructor(
    private readonly repository: PodRepository,
    private readonly chooser: PodChooser,
    private readonly creatives: Creatives,
    private readonly served: ServedCounter,
    private readonly lateBids: LateBidResults,
  ) {}

  /** Those of a viewer's pods that this replica has at hand, by break key. */
  cached(sessionId: string): ReadonlyMap<string, FixedPod> | undefined {
    return this.cache.get(sessionId);
  }

  /** A pod that has been fixed already, by any replica. */
  async find(session: SessionRef, breakKey: string): Promise<FixedPod | undefined> {
    const known = this.cached(session.id)?.get(breakKey);
    if (known) return known;
    return this.remember(session.id, await this.repository.ofSession(session)).get(breakKey);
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
    const { session, breakKey } = wanted;
    const decided = likelyNew ? await this.chooser.storedDecision(wanted) : undefined;
    const stored = decided ? undefined : await this.find(session, breakKey);
    if (stored) return stored;
    const decision = decided ?? (await this.chooser.decisionFor(wanted));
    const chosen = await this.chooser.choose(wanted, decision);
    if (this.erased.has(session.id)) throw unknownSession();
    const { pod, isNew } = await this.repository.fix(session, breakKey, chosen);
    this.remember(session.id, [pod]);
    if (isNew) this.announce(wanted, pod, decision);
    return pod;
  }

  private announce({ channel, profiles }: WantedPod, pod: FixedPod, decision: Decision | undefined): void {
    const { record } = pod;
    if (record.slateMs > 0) this.creatives.prepareSlate(channel, pod.clips(channel), profiles);
    if (decision) {
      const played = record.ads.map(({ slot }) => slot);
      this.served.count(channel.id, pod.breakKey);
      this.lateBids.tell(channel.id, decision, played);
    }
    fixed.inc({ outcome: record.fallback ?? (record.ads.length > 0 ? 'ads' : 'no_ads') });
    for (const { reason } of record.leftOut) leftOut.inc({ reason });
  }

  private remember(sessionId: string, pods: FixedPod[]): ReadonlyMap<string, FixedPod> {
    const all = new Map([...pods.map((pod) => [pod.breakKey, pod] as const), ...(this.cached(sessionId) ?? [])]);
    if (all.size > 0) this.cache.set(sessionId, all);
    return all;
  }
}
