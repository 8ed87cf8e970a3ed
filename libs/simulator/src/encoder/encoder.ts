import { formatDuration, formatTime } from '#basics/units';
import type { Client } from '../http/client';
import { type ChannelName, channelPath, ignoreStatus } from '../operator';
import type { PlannedBreak } from './planned-break';

export interface EncoderOptions {
  /** How long to keep retrying a message that has not been acknowledged. */
  retryForMs?: number;
}

/** Simulates an encoder. It announces breaks early through the AdBreak API, and sends SCTE-35 cues as they happen. */
export class Encoder {
  constructor(
    private readonly client: Client,
    private readonly key: string,
    private readonly channel: ChannelName,
    private readonly options: EncoderOptions = {},
  ) {}

  async announce({ adBreakId, startMs, durationMs, cueOut, eventId }: PlannedBreak): Promise<void> {
    const { network, assetKey } = this.channel;
    const announcement = {
      expectedStartTime: formatTime(startMs),
      expectedDuration: formatDuration(durationMs),
      scte35CueOut: cueOut,
      // Without this, an announcement whose cue was never sent would match the next break's cue.
      matchParams: { scte35EventId: eventId },
    };
    const path = `/v1/adBreak/networks/${network}/assets/${assetKey}/adBreaks?adBreakId=${adBreakId}`;
    // A conflict means that an earlier try was stored, and only its answer was lost.
    await this.post(path, announcement).catch(ignoreStatus(409));
  }

  cueOut({ cueOut, startMs }: PlannedBreak): Promise<void> {
    return this.cue(cueOut, startMs);
  }

  cueIn({ cueIn, startMs, durationMs }: PlannedBreak): Promise<void> {
    return this.cue(cueIn, startMs + durationMs);
  }

  private async cue(scte35: string, spliceMs: number): Promise<void> {
    await this.post(`${channelPath(this.channel)}/cues`, { scte35, startTime: formatTime(spliceMs) });
  }

  private post(path: string, body: object): Promise<unknown> {
    return this.client.call('POST', path, { body, key: this.key, retryForMs: this.options.retryForMs ?? 10_000 });
  }
}
