import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { FeedModule } from '../feed/feed.module';
import { BreakTimer } from './break-timer';
import { LifecycleEvents } from './lifecycle.events';
import { LifecycleRepository } from './lifecycle.repository';
import { LifecycleService } from './lifecycle.service';

/**
 * Owns the state of every live break. Other features change a break only through `LifecycleService`, which applies the
 * rules in `state-machine.ts` under the channel's lock. Each change commits with its timeline entry, its
 * `break.changed` event and its item in the live feed.
 */
@Module({
  imports: [FeedModule, ReadModelsModule],
  controllers: [LifecycleEvents],
  providers: [BreakTimer, LifecycleRepository, LifecycleService],
  exports: [LifecycleService],
})
export class LifecycleModule {}
