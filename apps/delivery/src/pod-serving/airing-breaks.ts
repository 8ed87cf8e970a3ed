import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { EventBus } from '#bus';
import type { Channel } from '#channels';
import { envelope, type Payload } from '#events';
import { breakKeyOf, BreakReader, type LiveBreak } from '#readers';
import { askAndPoll } from '../ask-and-poll';
import type { PodName } from './pod-request';

const PATIENCE_MS = 3_000;
/** Players run behind the live edge, and still mean a break for this long after its end. */
const LINGER_MS = 60_000;

type Sighting = Pick<Payload<'pod.requested'>, 'sessionId' | 'durationMs' | 'scte35' | 'custParams'>;

/** The breaks that pod-serving requests name. */
@Injectable()
export class AiringBreaks {
  /** A whole audience asks at once, and the breaks service needs telling only once. */
  private readonly reported = new LRUCache<string, Promise<LiveBreak | undefined>>({ max: 10_000, ttl: PATIENCE_MS });

  constructor(
    private readonly bus: EventBus,
    private readonly breaks: BreakReader,
  ) {}

  /** Breaks may share a number. The one on air is meant, or else the next, or else the last. */
  async find({ id }: Channel, { adBreakId, sequence }: PodName): Promise<LiveBreak | undefined> {
    if (adBreakId !== undefined) return this.breaks.named(id, adBreakId);
    const sharing = (await this.breaks.recent(id)).filter((each) => each.sequence === sequence);
    return (
      sharing.findLast(({ state, endMs = 0 }) => state === 'COMPLETE' && Date.now() < endMs + LINGER_MS) ??
      sharing.find(({ state }) => state !== 'COMPLETE') ??
      sharing.at(-1) ??
      this.breaks.named(id, `pod-${sequence}`)
    );
  }

  /** Says that the break is on air, which completes or creates it. Nothing if it cannot be created in time. */
  async onAir(channel: Channel, name: PodName, known: LiveBreak | undefined, sighting: Sighting) {
    if (known?.state === 'COMPLETE') return known;
    const key = JSON.stringify([channel.id, known?.id ?? name]);
    let report = this.reported.get(key);
    if (!report) {
      const named = known ? { breakKey: breakKeyOf(known) } : name;
      const request = { channelId: channel.id, ...named, ...sighting, airing: true };
      const publishing = this.bus.publish([envelope('pod.requested', channel.id, request)]);
      report = askAndPoll(publishing, () => known ?? this.find(channel, name), PATIENCE_MS);
      report.catch(() => this.reported.delete(key));
      this.reported.set(key, report);
    }
    return known ?? report;
  }
}
