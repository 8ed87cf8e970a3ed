import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { GivenPodsModule } from '#shared/given-pods';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { DemandModule } from '../demand/demand.module';
import { DecisionRepository } from './decision.repository';
import { DecisionsService } from './decisions.service';
import { ExpiringDecisionRepository } from './expiring-decision.repository';
import { JustInTimeDecider } from './just-in-time-decider';
import { PodSelector } from './pod-selector';

/**
 * Chooses and stores viewers' pods. `DecisionsService` takes a batch of viewers from asking demand to the stored
 * decisions, and `PodSelector` is the step that chooses each pod. Prefetch calls the service before a break, and
 * `JustInTimeDecider` calls it for viewers who ask before they have a decision.
 */
@Module({
  imports: [DemandModule, GivenPodsModule, ReadModelsModule, ReservationsModule],
  providers: [DecisionsService, PodSelector, JustInTimeDecider, DecisionRepository, ExpiringDecisionRepository],
  exports: [DecisionsService, JustInTimeDecider, DecisionRepository, ExpiringDecisionRepository],
})
export class DecisionsModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  /** A decision and its templates are filed under the day of their session, and expire together with it. */
  onModuleInit(): Promise<void> {
    return this.retention.keep(['sessions', 'decisions', 'ad_templates'], this.config.sessionRetentionDays);
  }
}
