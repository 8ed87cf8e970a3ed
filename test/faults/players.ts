import { setTimeout as sleep } from 'node:timers/promises';
import { hash } from 'node:crypto';
import { withDeadline } from '#basics/concurrency';
import { Audience, type ChannelName, readBeacons, readPaidMs, sleepUntil } from '#simulator';
import { type Observations, PATIENCE_MS, type PodRequest } from './evidence';
import { AD_MS, BREAK_MS, findAuctionId, type Fixtures, RETRY_FOR_MS } from './fixtures';

const ASK_AGAIN_MS = 1_000;
const PLAYBACK_SPEED = 10;
const PLAYED_EVENT = /\/(impression|complete)$/;

/** Plays the viewers of one break, and records each of their requests and its answer. */
export class Players {
  readonly audience: Audience;
  private readonly viewersWithPods: string[] = [];

  constructor(
    private readonly fixtures: Fixtures,
    channel: ChannelName,
    private readonly adBreakId: string,
    private readonly observed: Observations,
  ) {
    this.audience = new Audience(fixtures.client, channel);
  }

  /**
   * Asks until it gets a pod, and plays it. A viewer who joins during the break is owed only what fits before `endMs`.
   */
  async watch(sessionId: string, endMs = Infinity): Promise<void> {
    this.observed.pods.set(sessionId, new Set());
    for (const untilMs = Date.now() + RETRY_FOR_MS; Date.now() < untilMs; await sleep(ASK_AGAIN_MS)) {
      const vast = await withDeadline(this.ask(sessionId), PATIENCE_MS, undefined);
      if (vast === undefined) continue;
      this.viewersWithPods.push(sessionId);
      const roomMs = Math.min(BREAK_MS, AD_MS * Math.floor((endMs - Date.now()) / AD_MS));
      if (readPaidMs(vast) < this.fixtures.allowedMs(this.audience, sessionId, roomMs)) this.observed.shortPods++;
      return this.play(vast);
    }
  }

  /** Has a random viewer who has a pod ask for it again, from any replica. */
  async reload(): Promise<void> {
    const sessionId = this.viewersWithPods[Math.floor(Math.random() * this.viewersWithPods.length)];
    if (sessionId) await this.ask(sessionId);
  }

  /** Asks once, and returns the pod if one came. An answer is recorded even if the viewer has given up waiting. */
  private async ask(sessionId: string): Promise<string | undefined> {
    const pods = this.observed.pods.get(sessionId);
    const [startMs, stored] = [Date.now(), Boolean(pods?.size)];
    const { status, head, body } = await this.audience.fetchPod(sessionId, this.adBreakId);
    const outcome = classifyAnswer(status, head);
    this.observed.podRequests.push({ startMs, tookMs: Date.now() - startMs, outcome, stored });
    if (outcome !== 'pod') return undefined;
    pods?.add(hash('sha1', body));
    return body;
  }

  private async play(vast: string): Promise<void> {
    const startMs = Date.now();
    for (const { offsetMs, path } of readBeacons(vast).filter(({ path }) => PLAYED_EVENT.test(path))) {
      await sleepUntil(startMs + offsetMs / PLAYBACK_SPEED);
      // Players do repeat impressions, and the two may reach different replicas at once.
      await Promise.all([this.send(path), path.endsWith('/impression') && this.send(path)]);
    }
    const auction = findAuctionId(vast);
    if (auction) this.observed.bids.shown.add(auction);
  }

  private async send(path: string): Promise<void> {
    this.observed.beacons.sent.add(path);
    const { status, body } = await this.fixtures.client.request('GET', path, { retryForMs: RETRY_FOR_MS });
    if (status !== 204) throw new Error(`A beacon was never acknowledged; the last answer was ${status} ${body}`);
    this.observed.beacons.acknowledged.add(path);
  }
}

export function classifyAnswer(status: number, head: string): PodRequest['outcome'] {
  if (status !== 200) return 'failed';
  return /^x-breakwater-degraded:/im.test(head) ? 'degraded' : 'pod';
}
