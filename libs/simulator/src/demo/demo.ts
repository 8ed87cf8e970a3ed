import { withDeadline } from '#basics/concurrency';
import type { FfmpegBinary } from '#platform/packaging';
import type { DemandKind } from '../demand/ad-server';
import { SimulatedDemand } from '../demand/demand';
import { Client } from '../http/client';
import { Operator } from '../operator';
import { RehearsalError } from '../rehearsal-error';
import { LiveOrigin } from '../stream/live-origin';
import { DemoBroadcast } from './demo-broadcast';
import { DEMO_CHANNEL, DEMO_DEMAND, demoCampaigns, demoChannel } from './demo-settings';

const REMOVAL_TIMEOUT_MS = 10_000;

/** Runs a simulated channel with all its outside parties. The channel exists only for as long as the demo runs. */
export class Demo {
  private readonly stopping = new AbortController();
  private control?: Client;
  private operator?: Operator;

  private constructor(
    private readonly demand: SimulatedDemand,
    /** The live origin. It is undefined when there is no ffmpeg to make its media. */
    readonly stream: LiveOrigin | undefined,
  ) {}

  /** Starts the simulated servers. Call it before starting Breakwater, which must be told to allow `hosts`. */
  static async listen(
    ffmpeg: FfmpegBinary | undefined,
    mediaFolder: string,
    kind: DemandKind = 'field',
  ): Promise<Demo> {
    const stream = ffmpeg && (await LiveOrigin.start(ffmpeg, mediaFolder));
    return new Demo(await SimulatedDemand.start({ ...DEMO_DEMAND, kind, mediaUrl: stream?.mediaUrl }), stream);
  }

  /** The host and port of each simulated server. */
  get hosts(): string[] {
    return [this.demand.url, this.stream?.hlsUrl].flatMap((url) => (url ? new URL(url).host : []));
  }

  /** Creates the channel and its campaigns. Breaks then air in the background until `withdraw` is called. */
  async start(url: string, key: string, print: (line: string) => void): Promise<void> {
    const [control, players] = [new Client(url), new Client(url)];
    this.control = control;
    await this.install(new Operator(control, key, DEMO_CHANNEL));
    const { signal } = this.stopping;
    this.stream?.prepare().catch((error: Error) => {
      if (!signal.aborted) print(`The simulated video could not be made: ${error.message}`);
    });
    signal.addEventListener('abort', () => players.close());
    void new DemoBroadcast(players, key, this.stream, print, signal).run();
  }

  /** Deletes the channel and its campaigns. Breakwater must still be running. */
  async withdraw(): Promise<void> {
    this.stopping.abort();
    // A failure is ignored, since the next start replaces whatever is left.
    await withDeadline(
      this.remove().catch(() => undefined),
      REMOVAL_TIMEOUT_MS,
      undefined,
    );
    this.control?.close();
  }

  /** Stops the simulated servers. Call it after Breakwater has stopped, so that its last calls are answered. */
  async close(): Promise<void> {
    await Promise.all([this.demand.stop(), this.stream?.stop()]);
  }

  private async install(operator: Operator): Promise<void> {
    const existing = await operator.findChannel();
    if (existing && !existing.simulated) {
      const { network, assetKey } = DEMO_CHANNEL;
      throw new RehearsalError(`the channel ${network}/${assetKey} is not marked simulated, so it is left as it is`);
    }
    this.operator = operator;
    // After a crash, the old channel still has sessions and pending breaks that nothing is simulating.
    if (existing) await operator.deleteChannel();
    await operator.putChannel(demoChannel(this.demand, this.stream?.hlsUrl));
    for (const [id, campaign] of Object.entries(demoCampaigns(this.demand))) await operator.putCampaign(id, campaign);
  }

  private async remove(): Promise<void> {
    await this.operator?.deleteChannel();
    for (const id of Object.keys(demoCampaigns(this.demand))) await this.operator?.deleteCampaign(id);
  }
}
