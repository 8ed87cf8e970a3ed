import { randomBytes } from 'node:crypto';
import { chunk } from '#basics/collections';
import { encodeCue, secondsToTicks, spliceInsert } from '#formats/scte35';
import type { ApiClient } from './api-client';
import { eventually } from './wait';

/** SCTE 35 2022b §14.1 and §14.2: a placement opportunity of 307 s, and a splice_insert of 60.29 s. */
export const SAMPLE_14_1 = '/DA0AAAAAAAA///wBQb+cr0AUAAeAhxDVUVJSAAAjn/PAAGlmbAICAAAAAAsoKGKNAIAmsnRfg==';
export const SAMPLE_14_2 = '/DAvAAAAAAAA///wFAVIAACPf+/+c2nALv4AUsz1AAAAAAAKAAhDVUVJAAABNWLbowo=';

/** Returns an immediate cue-out, in Base64. */
export function cueOf(seconds: number, spliceEventId = 1): string {
  const breakDuration = { autoReturn: true, duration: secondsToTicks(seconds) };
  return encodeCue(spliceInsert({ spliceEventId, outOfNetworkIndicator: true, breakDuration })).toString('base64');
}

export interface BreakReport {
  viewers: number;
  decisions: { prefetched: number; justInTime: number };
  fillRate: number;
  revenueMicros: number;
  events: Record<string, number>;
}

/** Calls one channel's routes, as its operator, its encoder and its viewers would. */
export class TestChannel {
  readonly network = 'net';
  readonly assetKey = `channel-${randomBytes(4).toString('hex')}`;
  readonly path = `/v1/networks/${this.network}/channels/${this.assetKey}`;
  readonly adBreaks = `/v1/adBreak/networks/${this.network}/assets/${this.assetKey}/adBreaks`;

  private constructor(private readonly api: ApiClient) {}

  static async create(api: ApiClient, settings: object = {}): Promise<TestChannel> {
    const channel = new TestChannel(api);
    await api.ok('PUT', channel.path, settings);
    return channel;
  }

  /** Opens a session and returns its id. Like a player, it tries again when the process is overloaded. */
  async openSession(body: object = {}): Promise<string> {
    const path = `${this.path}/sessions`;
    const { status, text } = await eventually(async () => {
      const answer = await this.api.request('POST', path, { body });
      if (answer.status === 503 && answer.text.includes('Overloaded')) throw new Error(answer.text);
      return answer;
    });
    if (status !== 201) throw new Error(`POST ${path} answered ${status}: ${text}`);
    return (JSON.parse(text) as { sessionId: string }).sessionId;
  }

  async openSessions(count: number, body: object = {}): Promise<string[]> {
    const ids: string[] = [];
    for (const some of chunk(Array.from({ length: count }), 100)) {
      ids.push(...(await Promise.all(some.map(() => this.openSession(body)))));
    }
    return ids;
  }

  /** Announces a 30 s break that starts in `inMs`, unless `fields` say otherwise. */
  announce(adBreakId: string, inMs: number | undefined, fields: object = {}): Promise<unknown> {
    const expectedStartTime = inMs === undefined ? undefined : new Date(Date.now() + inMs).toISOString();
    const body = { expectedDuration: '30s', expectedStartTime, ...fields };
    return this.api.ok('POST', `${this.adBreaks}?adBreakId=${adBreakId}`, body);
  }

  cue(scte35: string, fields: object = {}): Promise<unknown> {
    return this.api.ok('POST', `${this.path}/cues`, { scte35, ...fields });
  }

  async vast(sessionId: string, adBreakId = 'current', query = ''): Promise<string> {
    const path = `/v1/sessions/${sessionId}/breaks/${adBreakId}/vast${query}`;
    const { status, text } = await this.api.request('GET', path, { key: null });
    if (status !== 200) throw new Error(`GET ${path} answered ${status}: ${text}`);
    return text;
  }

  explanation<Json = unknown>(sessionId: string, adBreakId: string): Promise<Json> {
    return this.api.ok('GET', `/v1/sessions/${sessionId}/breaks/${adBreakId}/explanation`);
  }

  report(adBreakId: string): Promise<BreakReport> {
    return this.api.ok('GET', `${this.path}/breaks/${adBreakId}/report`);
  }

  untilDecided(adBreakId: string, viewers: number, timeoutMs?: number): Promise<BreakReport> {
    return eventually(async () => {
      const report = await this.report(adBreakId);
      if (report.viewers < viewers) throw new Error(`Only ${report.viewers} of ${viewers} viewers are decided`);
      return report;
    }, timeoutMs);
  }

  untilState(adBreakId: string, state: string): Promise<void> {
    return eventually(async () => {
      const { breakState } = await this.api.ok<{ breakState: string }>('GET', `${this.adBreaks}/${adBreakId}`);
      if (breakState !== `BREAK_STATE_${state}`) throw new Error(`${adBreakId} is ${breakState}, not ${state}`);
    });
  }
}
