import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { ReadModelsModule } from '#shared/read-models';
import { ErasedViewersModule } from '../erased-viewers/erased-viewers.module';
import { RefusalsModule } from '../refusals/refusals.module';
import { RollupsModule } from '../rollups/rollups.module';
import { TrackersModule } from '../trackers/trackers.module';
import { CountableEventBuilder } from './countable-event-builder';
import { CountingEvents } from './counting.events';
import { CountingService } from './counting.service';
import { EventRecorder } from './event-recorder';
import { HeldEventRepository } from './held-event.repository';
import { PodFactsCache } from './pod-facts-cache';
import { RawEventRepository } from './raw-event.repository';

/**
 * Counts beacons and sales exactly once. `CountableEventBuilder` turns them into countable events, and `EventRecorder`
 * stores the events that are new, with all that follows from them, in one transaction.
 */
@Module({
  imports: [ReadModelsModule, ErasedViewersModule, RefusalsModule, RollupsModule, TrackersModule],
  controllers: [CountingEvents],
  providers: [
    CountingService,
    CountableEventBuilder,
    PodFactsCache,
    EventRecorder,
    RawEventRepository,
    HeldEventRepository,
  ],
  exports: [RawEventRepository, HeldEventRepository],
})
export class CountingModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['raw_events'], this.config.eventRetentionDays);
  }
}
