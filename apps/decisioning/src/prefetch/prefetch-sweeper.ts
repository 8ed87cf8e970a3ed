import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { Config } from '#platform/config';
import { JobScheduler } from '#platform/jobs';
import { RateCapRepository } from '#shared/rate-caps';
import { PrefetchPlanRepository } from './prefetch-plan.repository';

const SWEEP_INTERVAL_MS = 3_600_000;

/** Deletes the plans of old breaks, and the token buckets of sources that are no longer called. */
@Injectable()
export class PrefetchSweeper {
  constructor(plans: PrefetchPlanRepository, rateCaps: RateCapRepository, config: Config, jobs: JobScheduler) {
    jobs.every(SWEEP_INTERVAL_MS, 'expiry of prefetch plans and rate caps', async () => {
      await plans.forgetFinishedBefore(Date.now() - config.sessionRetentionDays * DAY_MS);
      await rateCaps.forgetIdleSince(Date.now() - DAY_MS);
    });
  }
}
