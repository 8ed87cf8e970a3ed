import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { RollupsModule } from '../rollups/rollups.module';
import { CountedEnvelopeRepository } from './counted-envelope.repository';
import { PodActivityEvents } from './pod-activity.events';
import { PodActivityService } from './pod-activity.service';

/**
 * Adds to the rollups what happens to pods before any beacon: they are decided, replaced, asked for and given. The
 * figures for audience, fill and demand in a report come from here.
 */
@Module({
  imports: [RollupsModule],
  controllers: [PodActivityEvents],
  providers: [PodActivityService, CountedEnvelopeRepository],
})
export class PodActivityModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['tallied_envelopes'], this.config.eventRetentionDays);
  }
}
