import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Jobs } from '#platform/jobs';
import { Outbound } from '#platform/outbound';
import { gauge } from '#platform/telemetry';
import { ChannelReader } from '#shared/read-models';
import { CuePublisher } from '../publishing/cue-publisher';
import { type CueSource, listCueSources, needsEveryReplica } from './cue-source';
import { ManifestWatcher } from './manifest-watcher';
import { SourceLeaseRepository } from './source-lease.repository';
import type { SourceWatcher } from './source-watcher';
import { UdpWatcher } from './udp-watcher';

const TICK_MS = 1_000;
/** In case a `channel.changed` was lost. */
const RELOAD_MS = 15_000;
const PRUNE_INTERVAL_MS = 3_600_000;

const watched = gauge('cue_sources', 'The cue sources that this replica holds, by their state.', ['carrier', 'state']);

/** Keeps this replica watching the sources that it holds, and no others. */
@Injectable()
export class WatchingService implements OnModuleDestroy {
  /** By fingerprint. */
  private readonly running = new Map<string, SourceWatcher>();
  private readonly job: { wake(): void };
  private sources: CueSource[] = [];
  private loadedMs = 0;

  constructor(
    jobs: Jobs,
    private readonly channels: ChannelReader,
    private readonly leases: SourceLeaseRepository,
    private readonly publisher: CuePublisher,
    private readonly outbound: Outbound,
  ) {
    this.job = jobs.every(TICK_MS, 'cue sources', () => this.reconcile());
    jobs.every(PRUNE_INTERVAL_MS, 'old cue sources', () => leases.prune());
  }

  reload(): void {
    this.loadedMs = 0;
    this.job.wake();
  }

  async onModuleDestroy(): Promise<void> {
    await this.runOnly([]);
    // Should this fail, the leases run out by themselves.
    await this.leases.releaseAll().catch(() => undefined);
  }

  /** While the database is down this fails and the watches run on, since a cue that is reported twice does no harm. */
  private async reconcile(): Promise<void> {
    if (Date.now() - this.loadedMs > RELOAD_MS) {
      this.loadedMs = Date.now();
      this.sources = (await this.channels.list()).flatMap(listCueSources);
    }
    const withHealth = this.sources.map((source) => ({
      ...source,
      health: this.running.get(source.fingerprint)?.health,
    }));
    const held = await this.leases.acquire(withHealth);
    await this.runOnly(this.sources.filter((source) => held.has(source.fingerprint) || needsEveryReplica(source)));
    watched.reset();
    for (const { source, health } of this.running.values()) {
      if (held.has(source.fingerprint)) watched.inc({ carrier: source.carrier, state: health.state });
    }
  }

  private async runOnly(sources: CueSource[]): Promise<void> {
    const wanted = new Set(sources.map(({ fingerprint }) => fingerprint));
    const unwanted = [...this.running.values()].filter(({ source }) => !wanted.has(source.fingerprint));
    for (const { source } of unwanted) this.running.delete(source.fingerprint);
    await Promise.all(unwanted.map((watch) => watch.stop()));
    for (const source of sources.filter(({ fingerprint }) => !this.running.has(fingerprint))) {
      const watch =
        source.carrier === 'udp'
          ? new UdpWatcher(source, this.publisher)
          : new ManifestWatcher(source, this.publisher, this.outbound);
      this.running.set(source.fingerprint, watch);
      watch.start();
    }
  }
}
