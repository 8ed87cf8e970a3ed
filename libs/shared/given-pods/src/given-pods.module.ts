import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/database';
import { ReadModelsModule } from '#shared/read-models';
import { AdJudge } from './ad-judge';
import { GivenPodRepository } from './given-pod.repository';
import { GivenPodsService } from './given-pods.service';
import { PodRequestCounter } from './pod-request-counter';

const PROVIDERS = [AdJudge, GivenPodRepository, GivenPodsService, PodRequestCounter];

/**
 * Judges a decided pod at the moment that it is given, and records what each viewer was given. Decisioning uses it for
 * VAST, and delivery for HLS.
 */
@Module({ imports: [ReadModelsModule], providers: PROVIDERS, exports: PROVIDERS })
export class GivenPodsModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['given_pods'], this.config.sessionRetentionDays);
  }
}
