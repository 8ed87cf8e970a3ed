import { Repeater } from '#basics/concurrency';
import { formatTime } from '#basics/units';
import type { Envelope } from '#domain/events';
import type { Findings, Marker } from '#formats/markers';
import { logger } from '#platform/telemetry';
import { cueFaults } from '../publishing/cue-faults';
import { type CuePublisher, toCueEvents } from '../publishing/cue-publisher';
import type { CueSource } from './cue-source';
import type { SourceHealth, WatchState } from './source-health';

const TICK_MS = 250;
const MAX_UNSENT = 1_000;
const MAX_FAULTS = 10;

const log = logger('watch');

/**
 * Watches one cue source. It tracks the source's health, and keeps each cue until it has been published. A subclass
 * does the reading.
 */
export abstract class SourceWatcher<Source extends CueSource = CueSource> {
  readonly health: SourceHealth = { state: 'starting', sinceTime: formatTime(Date.now()), faults: [] };
  private readonly unsent: Envelope<'cue.detected'>[] = [];
  private readonly poller = new Repeater(
    TICK_MS,
    () => this.poll(),
    (err) => this.fail(err),
  );
  private readonly sender = new Repeater(
    TICK_MS,
    () => this.send(),
    (err) => log.debug({ err }, 'cues wait to be stored'),
  );

  constructor(
    readonly source: Source,
    private readonly publisher: CuePublisher,
  ) {}

  start(): void {
    this.poller.start();
    this.sender.start();
  }

  async stop(): Promise<void> {
    await Promise.all([this.poller.stop(), this.sender.stop()]);
  }

  /** Reads the source or checks on it. It is called several times a second, and never twice at once. */
  protected abstract poll(): Promise<void>;

  protected setState(state: WatchState, problem?: string): void {
    this.health.problem = problem;
    if (state === this.health.state) return;
    Object.assign(this.health, { state, sinceTime: formatTime(Date.now()) });
    const { channelId, carrier } = this.source;
    log[state === 'down' ? 'warn' : 'info']({ channelId, carrier, state, problem }, 'cue source changed state');
  }

  /** Records the faults in the source's health, and queues the markers to be published. */
  protected report({ markers, faults }: Findings<Marker>, replayed?: boolean): void {
    if (markers.length === 0 && faults.length === 0) return;
    const { channelId, carrier } = this.source;
    const time = formatTime(Date.now());
    for (const { code } of faults) cueFaults.inc({ carrier, code });
    this.health.faults = [...this.health.faults, ...faults.map((fault) => ({ ...fault, time }))].slice(-MAX_FAULTS);
    if (markers.length === 0) return;

    const kept = markers.slice(0, MAX_UNSENT - this.unsent.length);
    if (kept.length < markers.length)
      cueFaults.inc({ carrier, code: 'TOO_MANY_SIGNALS' }, markers.length - kept.length);
    this.health.lastSignalTime = time;
    this.unsent.push(...toCueEvents(channelId, carrier, kept, replayed));
    this.sender.wake();
  }

  private async send(): Promise<void> {
    const events = [...this.unsent];
    await this.publisher.publish(events);
    this.unsent.splice(0, events.length);
  }

  private fail(err: unknown): void {
    if (this.health.state !== 'down') log.error({ err, channelId: this.source.channelId }, 'watching a source failed');
    this.setState('down', 'Watching failed on our side; the log has the cause');
  }
}
