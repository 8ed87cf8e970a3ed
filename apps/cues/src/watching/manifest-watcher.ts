import { formatTime } from '#basics/units';
import { MarkerError, MAX_PLAYLIST_BYTES } from '#formats/markers';
import { type Outbound, OutboundError } from '#platform/outbound';
import { type CuePublisher, isStorableTime } from '../publishing/cue-publisher';
import type { CueSource, ManifestLocation } from './cue-source';
import { DashReader, HlsReader, type ManifestReader, type Reading } from './manifest-reader';
import { SourceWatcher } from './source-watcher';

const TIMEOUT_MS = 5_000;
const PERIOD_MS = { min: 500, default: 1_000, max: 3_000 };

/** The origin answered with a status other than 200. */
class OriginError extends Error {}

/** Polls a live HLS or DASH origin. */
export class ManifestWatcher extends SourceWatcher<CueSource<ManifestLocation>> {
  private readonly reader: ManifestReader;
  private readonly stopping = new AbortController();
  private nextPollMs = 0;

  constructor(
    source: CueSource<ManifestLocation>,
    publisher: CuePublisher,
    private readonly outbound: Outbound,
  ) {
    super(source, publisher);
    this.reader = new (source.carrier === 'hls' ? HlsReader : DashReader)(source.url, source);
  }

  override stop(): Promise<void> {
    this.stopping.abort();
    return super.stop();
  }

  protected async poll(): Promise<void> {
    const startedMs = Date.now();
    if (startedMs < this.nextPollMs) return;
    this.nextPollMs = startedMs + PERIOD_MS.default;
    const isFirst = this.health.lastReadTime === undefined;
    try {
      const reading = await this.reader.read((url) => this.fetch(url), isFirst);
      this.reportReading(reading, isFirst);
      const { periodMs = PERIOD_MS.default } = reading;
      this.nextPollMs = startedMs + Math.min(Math.max(periodMs, PERIOD_MS.min), PERIOD_MS.max);
    } catch (error) {
      if (this.stopping.signal.aborted) return;
      if (!(error instanceof OutboundError || error instanceof MarkerError || error instanceof OriginError))
        throw error;
      this.setState('down', error.message);
    }
  }

  private reportReading(reading: Reading, isFirst: boolean): void {
    const { ended, stalled, streamTimeMs } = reading;
    this.report(reading, isFirst || undefined);
    this.health.lastReadTime = formatTime(Date.now());
    this.health.streamTime = isStorableTime(streamTimeMs) ? formatTime(streamTimeMs) : undefined;
    if (ended) this.setState('ended', 'The manifest is not live');
    else if (stalled) this.setState('silent', 'The playlist has stopped changing');
    else this.setState('ok');
  }

  private async fetch(url: string): Promise<{ url: string; body: Buffer }> {
    // The operator chose the origin, but not the other hosts that its playlist may name.
    const trust = new URL(url).origin === new URL(this.source.url).origin ? 'operator' : 'third-party';
    const { signal } = this.stopping;
    const answer = await this.outbound.request({
      url,
      trust,
      signal,
      timeoutMs: TIMEOUT_MS,
      maxBytes: MAX_PLAYLIST_BYTES,
    });
    if (answer.status !== 200) throw new OriginError(`${new URL(answer.url).host} answered ${answer.status}`);
    return answer;
  }
}
