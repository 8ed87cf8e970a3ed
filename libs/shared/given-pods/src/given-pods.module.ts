import { Module, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Retention } from '#platform/host';
import { AdJudge } from './ad-judge';
import { GivenPodRepository } from './given-pod.repository';
import { GivenPodsService } from './given-pods';

const PROVIDERS = [AdJudge, GivenPodRepository, GivenPodsService];

/** For each service that gives pods to viewers. */
@Module({ providers: PROVIDERS, exports: PROVIDERS })
export class GivenPodsModule implements OnModuleInit {
  constructor(
    private readonly retention: Retention,
    private readonly config: Config,
  ) {}

  onModuleInit(): Promise<void> {
    return this.retention.keep(['given_pods'], this.config.sessionRetentionDays);
  }
}
