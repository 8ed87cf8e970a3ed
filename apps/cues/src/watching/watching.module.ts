import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { PublishingModule } from '../publishing/publishing.module';
import { SourceLeaseRepository } from './source-lease.repository';
import { WatchingController } from './watching.controller';
import { WatchingEvents } from './watching.events';
import { WatchingService } from './watching.service';

/**
 * Watches the cue sources that channels' settings name: HLS and DASH origins, and UDP ports. Replicas share the sources
 * through leases in the database, so another takes over when one dies. Each source's health is kept with its lease.
 */
@Module({
  imports: [PublishingModule, ReadModelsModule],
  controllers: [WatchingController, WatchingEvents],
  providers: [SourceLeaseRepository, WatchingService],
})
export class WatchingModule {}
