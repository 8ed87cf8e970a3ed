import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { JobScheduler } from '#platform/jobs';
import { Outbound } from '#platform/outbound';
import { gauge } from '#platform/telemetry';
import { ChannelReader } from '#shared/read-models';
import { CuePublisher } from '../publishing/cue-publisher';
import { type CueSource, listCueSources, needsEveryReplica } from './cue-source';
import { ManifestWatcher } from './manifest-watcher';
import { type SourceHealth, STARTING_HEALTH } from './source-health';
import { SourceLeaseRepository } from './source-lease.repository';
import type { SourceWatcher } from './source-watcher';
import { UdpWatcher } from './udp-watcher';

const TICK_MS = 1_000;
/** How often the sources are read again anyway, in case a `channel.changed` event was lost. */
const RELOAD_MS = 15_000;
const PRUNE_INTERVAL_MS = 3_600_000;

const heldSources = gauge('cue_sources', 'The cue sources that this replica holds, by their state.', [
  'carrier',
  'state',
]);

/** Runs a watcher for each source whose lease this replica holds, and reports the health of any channel's sources. */
@Injectable()
export class WatchingService implements OnModuleDestroy {
  /** The running watchers, by their source's fingerprint. */
  private readonly watchers = new Map<string, SourceWatcher>();
  private readonly job: { wake(): void };
  private sources: CueSource[] = [];
  private loadedMs = 0;

  constructor(
    jobs: JobScheduler,
    private readonly channels: ChannelReader,
    private readonly leases: SourceLeaseRepository,
    private readonly publisher: CuePublisher,
    private readonly outbound: Outbound,
  ) {
    this.job = jobs.every(TICK_MS, 'cue sources', () => this.reconcile());
    jobs.every(PRUNE_INTERVAL_MS, 'old cue sources', () => leases.prune());
  }

  /** Reads the channels' sources again without delay. */
  reloadSources(): void {
    this.loadedMs = 0;
    this.job.wake();
  }

  /** Returns the health of each of a channel's sources, whichever replica watches it. */
  listHealth(channel: Channel): Promise<(SourceHealth & Pick<CueSource, 'carrier'>)[]> {
    return Promise.all(
      listCueSources(channel).map(async (source) => ({ carrier: source.carrier, ...(await this.readHealth(source)) })),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.watchOnly([]);
    // Should this fail, the leases run out by themselves.
    await this.leases.releaseAll().catch(() => undefined);
  }

  private async readHealth(source: CueSource): Promise<SourceHealth> {
    const lease = await this.leases.findHealth(source);
    if (!lease) return STARTING_HEALTH;
    if (lease.live) return lease.health;
    return { ...lease.health, state: 'unwatched', problem: 'No replica is watching', sinceTime: undefined };
  }

  /**
   * Renews the leases, and starts and stops watchers to match them. While the database is down this fails and the
   * watchers run on, since a cue that is reported twice does no harm.
   */
  private async reconcile(): Promise<void> {
    if (Date.now() - this.loadedMs > RELOAD_MS) {
      this.loadedMs = Date.now();
      this.sources = (await this.channels.list()).flatMap(listCueSources);
    }
    const withHealth = this.sources.map((source) => ({
      ...source,
      health: this.watchers.get(source.fingerprint)?.health,
    }));
    const held = await this.leases.acquire(withHealth);
    await this.watchOnly(this.sources.filter((source) => held.has(source.fingerprint) || needsEveryReplica(source)));
    heldSources.reset();
    for (const { source, health } of this.watchers.values()) {
      if (held.has(source.fingerprint)) heldSources.inc({ carrier: source.carrier, state: health.state });
    }
  }

  /** Stops the watchers of all other sources, and starts one for each of these that has none. */
  private async watchOnly(sources: CueSource[]): Promise<void> {
    const wanted = new Set(sources.map(({ fingerprint }) => fingerprint));
    const unwanted = [...this.watchers.values()].filter(({ source }) => !wanted.has(source.fingerprint));
    for (const { source } of unwanted) this.watchers.delete(source.fingerprint);
    await Promise.all(unwanted.map((watcher) => watcher.stop()));
    for (const source of sources.filter(({ fingerprint }) => !this.watchers.has(fingerprint))) {
      const watcher =
        source.carrier === 'udp'
          ? new UdpWatcher(source, this.publisher)
          : new ManifestWatcher(source, this.publisher, this.outbound);
      this.watchers.set(source.fingerprint, watcher);
      watcher.start();
    }
  }
}
