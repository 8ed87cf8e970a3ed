import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { awaitsCue, chooseBreakByNumber, isDueToPlay, parseLiveBreakKey } from '#domain/breaks';
import type { Payload } from '#domain/events';
import { readCue } from '#formats/markers';
import { Scte35Error } from '#formats/scte35';
import { BreakReader } from '#shared/read-models';
import { ProgressNotifier } from '../feed/progress-notifier';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import type { Break } from '../model/break';
import { inMatchOrder } from './match-params';
import { type Detection, toOnAirFields } from './on-air-fields';

type PodRequest = Payload<'pod.requested'>;

const MAX_SEQUENCE = 999_999_999;

/** Returns the cue in Base64, or undefined if it cannot be read. A bad cue does not stop the break from being made. */
function tryReadCue(text?: string): string | undefined {
  try {
    return text === undefined ? undefined : readCue(text).scte35;
  } catch (error) {
    if (error instanceof Scte35Error) return undefined;
    throw error;
  }
}

/** Returns the break that a pod number means. Several breaks can share one, since an announcement may set its own. */
async function findBySequence(transaction: BreakTransaction, sequence: number): Promise<Break | undefined> {
  const sharing = (await transaction.breaks.findBySequence(sequence)).reverse();
  const inOrder = [...sharing.filter((each) => !awaitsCue(each)), ...inMatchOrder(sharing.filter(awaitsCue))];
  return chooseBreakByNumber(inOrder, transaction.nowMs);
}

async function putOnAir(transaction: BreakTransaction, known: Break | undefined, detection: Detection): Promise<void> {
  if (!known || !awaitsCue(known)) return;
  const fields = toOnAirFields(detection, transaction.channel.settings, known);
  const message = 'Put on air by a signed pod request.';
  await transaction.transition(known, 'putOnAir', { kind: 'detected', message }, fields);
}

/** Puts on air the break that a signed request names by key, id or number. An unknown id or number makes a break. */
async function applySignedRequest(transaction: BreakTransaction, request: PodRequest, timeMs: number): Promise<void> {
  const { breakKey, durationMs, custParams } = request;
  const detection = { detectedMs: timeMs, startMs: timeMs, durationMs, scte35: tryReadCue(request.scte35) };
  if (breakKey !== undefined) {
    const id = parseLiveBreakKey(breakKey);
    return putOnAir(transaction, id === undefined ? undefined : await transaction.breaks.findById(id), detection);
  }

  const sequence = request.sequence !== undefined && request.sequence <= MAX_SEQUENCE ? request.sequence : undefined;
  const adBreakId = request.adBreakId ?? (sequence === undefined ? undefined : `pod-${sequence}`);
  if (adBreakId === undefined) return;
  const hasOnlyNumber = request.adBreakId === undefined && sequence !== undefined;
  const numbered = hasOnlyNumber ? await findBySequence(transaction, sequence) : undefined;
  const known = numbered ?? (await transaction.breaks.findByAdBreakId(adBreakId));
  if (known) return putOnAir(transaction, known, detection);
  if (!(await transaction.hasRoomForUnannounced())) return;
  const adTagParams = custParams ? { cust_params: custParams } : undefined;
  await transaction.create(
    'startedUnannounced',
    {
      ...toOnAirFields(detection, transaction.channel.settings),
      origin: 'pod_request',
      adBreakId,
      sequence,
      ...(adTagParams && { adTagParams }),
    },
    { kind: 'detected', message: 'Made by a pod request that named no known break.' },
  );
}

/**
 * Detects breaks from what players and stitchers do. A signed pod request has the broadcaster's authority, and puts a
 * break on air. An unsigned request or an impression only marks it as played.
 */
@Injectable()
export class PlaybackDetectionService {
  private readonly recentWork = new LRUCache<string, Promise<void>>({ max: 10_000, ttl: 10_000 });

  constructor(
    private readonly lifecycle: LifecycleService,
    private readonly breaks: BreakReader,
    private readonly progress: ProgressNotifier,
  ) {}

  async handlePodRequest(request: PodRequest, timeMs: number): Promise<void> {
    const { channelId, breakKey, adBreakId, sequence } = request;
    // An event may lack `signed`. It then counts as signed if it names an unknown break, which always needs a token.
    if (request.signed ?? breakKey === undefined) {
      const key = JSON.stringify([channelId, breakKey, adBreakId, sequence]);
      return this.transactOnce(key, channelId, (transaction) => applySignedRequest(transaction, request, timeMs));
    }
    const breakId = parseLiveBreakKey(breakKey ?? '');
    if (breakId !== undefined) await this.markPlayed(breakId, timeMs, 'pod request');
  }

  /** Marks each live break that has impressions as played, and tells the feed that its reports have changed. */
  async handleImpressions(impressions: Payload<'impression.counted'>['impressions']): Promise<void> {
    // Each break's latest impression is used, since an earlier one may have come before the break was due.
    const latestMs = new Map<string, number>();
    for (const { breakKey, timeMs } of impressions) {
      latestMs.set(breakKey, Math.max(timeMs, latestMs.get(breakKey) ?? 0));
    }
    for (const [breakKey, timeMs] of latestMs) {
      const breakId = parseLiveBreakKey(breakKey);
      if (breakId === undefined) continue;
      await this.markPlayed(breakId, timeMs, 'impression');
      this.progress.markChanged(breakId);
    }
  }

  /** Makes a break that is due COMPLETE, and leaves its start, its length and its cue to the broadcaster. */
  private async markPlayed(breakId: number, timeMs: number, by: 'impression' | 'pod request'): Promise<void> {
    // The cached break is checked first, without the channel's lock, so that viewers cannot keep a cue waiting for it.
    const liveBreak = await this.breaks.byId(breakId);
    if (!liveBreak || !isDueToPlay(liveBreak, timeMs)) return;
    await this.transactOnce(`${breakId}/${liveBreak.revision}`, liveBreak.channelId, async (transaction) => {
      const known = await transaction.breaks.findById(breakId);
      if (!known || !isDueToPlay(known, timeMs)) return;
      const message = `Completed by a viewer's ${by}. No stream is cut until its cue comes.`;
      await transaction.transition(known, 'playedByViewer', { kind: 'played', message }, { detectedMs: timeMs });
    });
  }

  /** A whole audience reports the same thing at once, so calls with the same `key` share one transaction. */
  private transactOnce(
    key: string,
    channelId: number,
    work: (transaction: BreakTransaction) => Promise<void>,
  ): Promise<void> {
    const shared = this.recentWork.get(key);
    if (shared) return shared;
    const done = this.lifecycle.transact(channelId, work);
    this.recentWork.set(key, done);
    done.catch(() => this.recentWork.delete(key));
    return done;
  }
}
