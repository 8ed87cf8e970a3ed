import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { HOUR_MS } from '#basics/units';
import { awaitsCue, chooseBreakByNumber, isDueToPlay, type LiveBreak, liveBreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { envelope, type Payload } from '#domain/events';
import { EventBus } from '#platform/bus';
import { BreakReader } from '#shared/read-models';
import { publishAndPoll } from '../bus-requests/publish-and-poll';
import type { PodName } from './pod-serving.schemas';

const MAX_WAIT_MS = 3_000;
/**
 * A token for a break outlives the break's cancellation, and must not bring it back. So a cancelled break keeps its
 * name for this long.
 */
const CANCELLED_NAME_MS = 6 * HOUR_MS;

/**
 * What a request says about its break. It includes only what a token vouches for, since only that is the same for the
 * whole audience and may be stored with the break.
 */
type AiringDetails = Pick<Payload<'pod.requested'>, 'sessionId' | 'signed' | 'durationMs' | 'scte35' | 'custParams'>;

/** Finds the break that a pod-serving request names, and tells the breaks service that it is airing. */
@Injectable()
export class AiringBreakService {
  /** The reports made lately. A whole audience asks at once, and the breaks service needs to be told only once. */
  private readonly reported = new LRUCache<string, Promise<LiveBreak | undefined>>({ max: 10_000, ttl: MAX_WAIT_MS });

  constructor(
    private readonly bus: EventBus,
    private readonly breaks: BreakReader,
  ) {}

  /** Returns the break that has this id or number. A break that was cancelled lately is returned too. */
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
   * Reports that the break is being played, and returns it. A signed request puts the break on air or creates it, and
   * any other completes it if it is due. Returns undefined if a new break is not created in time.
   */
  async reportAiring(channel: Channel, name: PodName, known: LiveBreak | undefined, details: AiringDetails) {
    if (known && !(details.signed ? awaitsCue(known) : isDueToPlay(known, Date.now()))) return known;
    const key = JSON.stringify([channel.id, known?.id ?? name, details.signed]);
    // Ads are judged for the time at which they play. So if a break starts well before its expected time, the request
    // waits until the real start is stored.
    const isEarly = details.signed && (known?.expectedStartMs ?? 0) > Date.now() + MAX_WAIT_MS;
    let report = this.reported.get(key);
    if (!report) {
      const named = known ? { breakKey: liveBreakKey(known) } : name;
      const request = { channelId: channel.id, ...named, ...details, airing: true };
      report = publishAndPoll(
        this.bus,
        envelope('pod.requested', channel.id, request),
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
