import { setTimeout as sleep } from 'node:timers/promises';
import { hash } from 'node:crypto';
import { withDeadline } from '#basics/concurrency';
import { Audience, beaconsOf, paidMsOf, sleepUntil } from '#simulator';
import { type Ask, PATIENCE_MS, type Seen } from './evidence';
import { AD_MS, auctionIn, BREAK_MS, type Channel, RETRY_FOR_MS, type Venue } from './venue';

const ASK_AGAIN_MS = 1_000;
const PLAYBACK_SPEED = 10;
const PLAYED_EVENT = /\/(impression|complete)$/;

/** The viewers of one break, who keep a record of all that they ask and are told. */
export class Players {
  readonly audience: Audience;
  private readonly served: string[] = [];

  constructor(
    private readonly venue: Venue,
    channel: Channel,
    private readonly adBreakId: string,
    private readonly seen: Seen,
  ) {
    this.audience = new Audience(venue.client, channel);
  }

  /** Asks until there is a pod, and plays it. One who joins during the break is owed only what fits before `endMs`. */
  async watch(sessionId: string, endMs = Infinity): Promise<void> {
    this.seen.pods.set(sessionId, new Set());
    for (const untilMs = Date.now() + RETRY_FOR_MS; Date.now() < untilMs; await sleep(ASK_AGAIN_MS)) {
      const vast = await withDeadline(this.ask(sessionId), PATIENCE_MS, undefined);
      if (vast === undefined) continue;
      this.served.push(sessionId);
      const roomMs = Math.min(BREAK_MS, AD_MS * Math.floor((endMs - Date.now()) / AD_MS));
      if (paidMsOf(vast) < this.venue.allowedMs(this.audience, sessionId, roomMs)) this.seen.shortPods++;
      return this.play(vast);
    }
  }

  /** A viewer who has a pod asks for it again, of whichever replica. */
  async reload(): Promise<void> {
    const sessionId = this.served[Math.floor(Math.random() * this.served.length)];
    if (sessionId) await this.ask(sessionId);
  }

  /** An answer that comes after the viewer has given up on it is recorded all the same. */
  private async ask(sessionId: string): Promise<string | undefined> {
    const pods = this.seen.pods.get(sessionId);
    const [startMs, stored] = [Date.now(), Boolean(pods?.size)];
    const { status, head, body } = await this.audience.fetchPod(sessionId, this.adBreakId);
    const outcome = outcomeOf(status, head);
    this.seen.asks.push({ startMs, tookMs: Date.now() - startMs, outcome, stored });
    if (outcome !== 'pod') return undefined;
    pods?.add(hash('sha1', body));
    return body;
  }

  private async play(vast: string): Promise<void> {
    const startMs = Date.now();
    for (const { offsetMs, path } of beaconsOf(vast).filter(({ path }) => PLAYED_EVENT.test(path))) {
      await sleepUntil(startMs + offsetMs / PLAYBACK_SPEED);
      // Players do repeat impressions, and the two may reach different replicas at once.
      await Promise.all([this.send(path), path.endsWith('/impression') && this.send(path)]);
    }
    const auction = auctionIn(vast);
    if (auction) this.seen.bids.shown.add(auction);
  }

  private async send(path: string): Promise<void> {
    this.seen.beacons.sent.add(path);
    const { status, body } = await this.venue.client.request('GET', path, { retryForMs: RETRY_FOR_MS });
    if (status !== 204) throw new Error(`A beacon was never acknowledged; the last answer was ${status} ${body}`);
    this.seen.beacons.acknowledged.add(path);
  }
}

export function outcomeOf(status: number, head: string): Ask['outcome'] {
  if (status !== 200) return 'failed';
  return /^x-breakwater-degraded:/im.test(head) ? 'degraded' : 'pod';
}
