import type { DeviceType } from '#formats/privacy';
import type { Client } from '../http/client';
import type { Answer } from '../http/connection';
import { type ChannelName, channelPath } from '../operator';
import { sleepUntil } from '../schedule';
import type { TimedBeacon } from './pod-reader';
import { buildUserAgent } from './user-agent';

const SESSION_RETRY_MS = 10_000;
const DEVICES: DeviceType[] = ['ctv', 'ctv', 'ctv', 'phone', 'phone', 'desktop', 'tablet'];

/** Simulates the players of one channel. They open sessions, fetch pods and send beacons. */
export class Audience {
  /** The session ids of the current viewers, in random order. */
  readonly viewers: string[] = [];
  readonly beacons = { sent: 0, acknowledged: 0, impressionsAcknowledged: 0 };
  private readonly numbers = new Map<string, number>();
  private joined = 0;

  constructor(
    private readonly client: Client,
    private readonly channel: ChannelName,
  ) {}

  /** Opens a session and returns its id. Each viewer gets a number, which the ad server puts in their trackers. */
  async join(): Promise<string> {
    const number = ++this.joined;
    const body = {
      params: { viewer: number },
      device: { type: DEVICES[number % DEVICES.length], country: 'US', ua: buildUserAgent(number) },
    };
    const path = `${channelPath(this.channel)}/sessions`;
    const { sessionId } = await this.client.call<{ sessionId: string }>('POST', path, {
      body,
      retryForMs: SESSION_RETRY_MS,
    });
    this.numbers.set(sessionId, number);
    // Each viewer is put in a random place, so that viewers do not ask in the order in which pods were decided.
    const place = Math.floor(Math.random() * (this.viewers.length + 1));
    this.viewers.push(this.viewers[place] ?? sessionId);
    this.viewers[place] = sessionId;
    return sessionId;
  }

  /** Returns the number by which the simulated demand knows a viewer, or 0 if the viewer has left. */
  numberOf(sessionId: string): number {
    return this.numbers.get(sessionId) ?? 0;
  }

  /** Ends the session of a random viewer. */
  async leave(): Promise<void> {
    const sessionId = this.viewers.pop();
    if (!sessionId) return;
    this.numbers.delete(sessionId);
    await this.client.request('DELETE', `/v1/sessions/${sessionId}`);
  }

  fetchPod(sessionId: string, adBreakId = 'current'): Promise<Answer> {
    return this.client.request('GET', `/v1/sessions/${sessionId}/breaks/${adBreakId}/vast`);
  }

  /** Sends a pod's beacons in real time, starting now. */
  async play(beacons: readonly TimedBeacon[]): Promise<void> {
    const startMs = Date.now();
    for (const { offsetMs, path } of beacons) {
      if (startMs + offsetMs > Date.now()) await sleepUntil(startMs + offsetMs);
      if (this.client.closed) return;
      await this.sendBeacon(path);
    }
  }

  private async sendBeacon(path: string): Promise<void> {
    this.beacons.sent++;
    const { status } = await this.client.request('GET', path);
    if (status !== 204) return;
    this.beacons.acknowledged++;
    if (path.endsWith('/impression')) this.beacons.impressionsAcknowledged++;
  }
}
