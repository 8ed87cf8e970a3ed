import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { HOUR_MS } from '#basics/units';
import { awaitsCue, chooseBreakByNumber, isDueToPlay, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { envelope, type Payload } from '#domain/events';
import { EventBus } from '#platform/bus';
import { BreakReader } from '#shared/read-models';
import { publishAndPoll } from '../common/publish-and-poll';
import type { PodName } from './pod-serving.schemas';

const MAX_WAIT_MS = 3_000;
/** A token for a break outlives its cancellation, and must not bring it back. After this, the name is free again. */
const CANCELLED_NAME_MS = 6 * HOUR_MS;

/** Only what a token vouches for is the same for the whole audience, and so may become the break's own. */
type AiringDetails = Pick<Payload<'pod.requested'>, 'sessionId' | 'signed' | 'durationMs' | 'scte35' | 'custParams'>;

/** The breaks that pod-serving requests name. */
@Injectable()
export class AiringBreakService {
  /** A whole audience asks at once, and the breaks service needs telling only once. */
  private readonly reported = new LRUCache<string, Promise<LiveBreak | undefined>>({ max: 10_000, ttl: MAX_WAIT_MS });

  constructor(
    private readonly bus: EventBus,
    private readonly breaks: BreakReader,
  ) {}

  async find({ id }: Channel, { adBreakId, sequence }: PodName): Promise<LiveBreak | undefined> {
    if (adBreakId === undefined) {
      const sharing = (await this.breaks.recent(id)).filter((each) => each.sequence === sequence);
      return chooseBreakByNumber(sharing, Date.now()) ?? this.breaks.named(id, `pod-${sequence}`);
    }
    const found = await this.breaks.namedEvenIfDeleted(id, adBreakId);
    if (found?.state !== 'DELETED') return found;
    return Date.now() < (found.expectedStartMs ?? found.createdMs) + CANCELLED_NAME_MS ? found : undefined;
  }

  /**
   * Says that the break is being played. A signed request puts it on air or creates it, and any other completes it if it
   * is due. Nothing if it cannot be created in time.
   */
  async reportAiring(channel: Channel, name: PodName, known: LiveBreak | undefined, details: AiringDetails) {
    if (known && !(details.signed ? awaitsCue(known) : isDueToPlay(known, Date.now()))) return known;
    const key = JSON.stringify([channel.id, known?.id ?? name, details.signed]);
    // Ads are judged for the time at which they play, so a break that starts well before its time is waited for.
    const isEarly = details.signed && (known?.expectedStartMs ?? 0) > Date.now() + MAX_WAIT_MS;
    let report = this.reported.get(key);
    if (!report) {
      const named = known ? { breakKey: liveBreakKey(known) } : name;
      const request = { channelId: channel.id, ...named, ...details, airing: true };
      const publishing = this.bus.publish([envelope('pod.requested', channel.id, request)]);
      report = publishAndPoll(
        publishing,
        () => (isEarly ? this.findStarted(channel, name) : (known ?? this.find(channel, name))),
        MAX_WAIT_MS,
      );
      report.catch(() => this.reported.delete(key));
      this.reported.set(key, report);
    }
    return known && !isEarly ? known : ((await report) ?? known);
  }

  private async findStarted(channel: Channel, name: PodName): Promise<LiveBreak | undefined> {
    const found = await this.find(channel, name);
    return found?.startMs === undefined ? undefined : found;
  }
}
