import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Payload } from '#events';
import { readCue } from '#markers';
import { liveBreakIdOf } from '#readers';
import { Scte35Error } from '#scte35';
import { type Break, isPending, isStarted } from '../ledger/break';
import type { Ledger } from '../ledger/ledger';
import { Ledgers } from '../ledger/ledgers';
import { detectedFields, type Sighting } from './detected-fields';
import { inMatchOrder } from './match-params';
import { CARRIER_LAG_MS } from './repeats';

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

/** Breaks may share a sequence number. The one on air is meant, or else the next, or else the last. */
async function bySequence(ledger: Ledger, sequence: number): Promise<Break | undefined> {
  const sharing = await ledger.find({ sequence }, MAX_SHARING_SEQUENCE);
  const onAir = sharing.filter(isStarted).find(({ endMs }) => ledger.nowMs < endMs + CARRIER_LAG_MS);
  return onAir ?? inMatchOrder(sharing.filter(isPending))[0] ?? sharing[0];
}

async function complete(ledger: Ledger, known: Break | undefined, sighting: Sighting, by: string): Promise<void> {
  if (!known || known.state === 'COMPLETE') return;
  const fields = detectedFields(sighting, ledger.channel.settings, known);
  await ledger.update(known, fields, { kind: 'detected', message: `Completed by its first ${by}.` });
}

async function applyPodRequest(ledger: Ledger, request: PodRequest, timeMs: number): Promise<void> {
  const { breakKey, durationMs, custParams } = request;
  const sighting = { detectedMs: timeMs, startMs: timeMs, durationMs, scte35: validCue(request.scte35) };
  if (breakKey !== undefined) {
    const id = liveBreakIdOf(breakKey);
    return complete(ledger, id === undefined ? undefined : (await ledger.find({ id }))[0], sighting, 'pod request');
  }

  const sequence = request.sequence !== undefined && request.sequence <= MAX_SEQUENCE ? request.sequence : undefined;
  const adBreakId = request.adBreakId ?? (sequence === undefined ? undefined : `pod-${sequence}`);
  if (adBreakId === undefined) return;
  const numbered = request.adBreakId === undefined && sequence !== undefined && (await bySequence(ledger, sequence));
  const known = numbered || (await ledger.named(adBreakId));
  if (known) return complete(ledger, known, sighting, 'pod request');
  if (!(await ledger.hasRoomForUnannounced())) return;
  const adTagParams = custParams ? { cust_params: custParams } : undefined;
  await ledger.create(
    {
      ...detectedFields(sighting, ledger.channel.settings),
      origin: 'pod_request',
      adBreakId,
      sequence,
      ...(adTagParams && { adTagParams }),
    },
    { kind: 'detected', message: 'Made by a pod request that named no known break.' },
  );
}

/** Completes breaks when players show that they are on air. A whole audience says so at once, and one is enough. */
@Injectable()
export class PlaybackHandler {
  private readonly handled = new LRUCache<string, Promise<void>>({ max: 10_000, ttl: 10_000 });

  constructor(private readonly ledgers: Ledgers) {}

  podRequested(request: PodRequest, timeMs: number): Promise<void> {
    const { channelId, breakKey, adBreakId, sequence } = request;
    const name = JSON.stringify([channelId, breakKey, adBreakId, sequence]);
    return this.once(name, channelId, (ledger) => applyPodRequest(ledger, request, timeMs));
  }

  impressionCounted(channelId: number, breakId: number, timeMs: number): Promise<void> {
    return this.once(String(breakId), channelId, async (ledger) => {
      const [known] = await ledger.find({ id: breakId });
      await complete(ledger, known, { detectedMs: timeMs, startMs: timeMs }, 'impression');
    });
  }

  private once(name: string, channelId: number, work: (ledger: Ledger) => Promise<void>): Promise<void> {
    const known = this.handled.get(name);
    if (known) return known;
    const done = this.ledgers.open(channelId, work);
    this.handled.set(name, done);
    done.catch(() => this.handled.delete(name));
    return done;
  }
}
