import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { awaitsCue, chooseBreakByNumber, isDueToPlay, parseLiveBreakKey } from '#domain/breaks';
import type { Payload } from '#domain/events';
import { readCue } from '#formats/markers';
import { Scte35Error } from '#formats/scte35';
import { BreakReader } from '#shared/read-models';
import type { BreakTransaction } from '../lifecycle/break-transaction';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import type { Break } from '../model/break';
import { inMatchOrder } from './match-params';
import { type Detection, toOnAirFields } from './on-air-fields';

type PodRequest = Payload<'pod.requested'>;

const MAX_SEQUENCE = 999_999_999;
const MAX_SHARING_SEQUENCE = 100;

/** A bad cue on a pod request costs only itself: the break is still made. */
function validCue(text?: string): string | undefined {
  try {
    return text === undefined ? undefined : readCue(text).scte35;
  } catch (error) {
    if (error instanceof Scte35Error) return undefined;
    throw error;
  }
}

async function bySequence(transaction: BreakTransaction, sequence: number): Promise<Break | undefined> {
  const sharing = (await transaction.find({ sequence }, MAX_SHARING_SEQUENCE)).reverse();
  const inOrder = [...sharing.filter((each) => !awaitsCue(each)), ...inMatchOrder(sharing.filter(awaitsCue))];
  return chooseBreakByNumber(inOrder, transaction.nowMs);
}

async function putOnAir(transaction: BreakTransaction, known: Break | undefined, detection: Detection): Promise<void> {
  if (!known || !awaitsCue(known)) return;
  const fields = toOnAirFields(detection, transaction.channel.settings, known);
  await transaction.update(known, fields, { kind: 'detected', message: 'Put on air by a signed pod request.' });
}

async function applySignedRequest(transaction: BreakTransaction, request: PodRequest, timeMs: number): Promise<void> {
  const { breakKey, durationMs, custParams } = request;
  const detection = { detectedMs: timeMs, startMs: timeMs, durationMs, scte35: validCue(request.scte35) };
  if (breakKey !== undefined) {
    const id = parseLiveBreakKey(breakKey);
    return putOnAir(transaction, id === undefined ? undefined : (await transaction.find({ id }))[0], detection);
  }

  const sequence = request.sequence !== undefined && request.sequence <= MAX_SEQUENCE ? request.sequence : undefined;
  const adBreakId = request.adBreakId ?? (sequence === undefined ? undefined : `pod-${sequence}`);
  if (adBreakId === undefined) return;
  const numbered =
    request.adBreakId === undefined && sequence !== undefined && (await bySequence(transaction, sequence));
  const known = numbered || (await transaction.named(adBreakId));
  if (known) return putOnAir(transaction, known, detection);
  if (!(await transaction.hasRoomForUnannounced())) return;
  const adTagParams = custParams ? { cust_params: custParams } : undefined;
  await transaction.create(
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
 * Acts on what players and stitchers ask for. A signed request speaks for the broadcaster, and puts a break on air.
 * Anything else only marks it as played. A whole audience says either at once, and one is enough.
 */
@Injectable()
export class PlaybackDetectionService {
  private readonly handled = new LRUCache<string, Promise<void>>({ max: 10_000, ttl: 10_000 });

  constructor(
    private readonly lifecycle: LifecycleService,
    private readonly breaks: BreakReader,
  ) {}

  async podRequested(request: PodRequest, timeMs: number): Promise<void> {
    const { channelId, breakKey, adBreakId, sequence } = request;
    // An event that does not say was signed if it names an unknown break, since that has always needed a token.
    if (request.signed ?? breakKey === undefined) {
      const name = JSON.stringify([channelId, breakKey, adBreakId, sequence]);
      return this.once(name, channelId, (transaction) => applySignedRequest(transaction, request, timeMs));
    }
    const breakId = parseLiveBreakKey(breakKey ?? '');
    if (breakId !== undefined) await this.played(breakId, timeMs, 'pod request');
  }

  /** Makes a break that is due COMPLETE, and leaves its start, its length and its cue to the broadcaster. */
  async played(breakId: number, timeMs: number, by: 'impression' | 'pod request'): Promise<void> {
    // Looked at first without the channel's lock, so that viewers cannot keep a cue waiting for it.
    const liveBreak = await this.breaks.byId(breakId);
    if (!liveBreak || !isDueToPlay(liveBreak, timeMs)) return;
    await this.once(`${breakId}/${liveBreak.revision}`, liveBreak.channelId, async (transaction) => {
      const [known] = await transaction.find({ id: breakId });
      if (!known || !isDueToPlay(known, timeMs)) return;
      const message = `Completed by a viewer's ${by}. No stream is cut until its cue comes.`;
      await transaction.update(known, { state: 'COMPLETE', detectedMs: timeMs }, { kind: 'played', message });
    });
  }

  private once(name: string, channelId: number, work: (transaction: BreakTransaction) => Promise<void>): Promise<void> {
    const known = this.handled.get(name);
    if (known) return known;
    const done = this.lifecycle.transact(channelId, work);
    this.handled.set(name, done);
    done.catch(() => this.handled.delete(name));
    return done;
  }
}
