import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DAY_MS, HOUR_MS } from '#basics/units';
import { Config } from '#platform/config';
import { JobScheduler } from '#platform/jobs';
import { PartnerCountRepository } from './partner-count.repository';

/** Deletes, once an hour, the counts that are older than the installation keeps its events. */
@Injectable()
export class PartnerCountSweeper implements OnModuleInit {
  constructor(
    private readonly config: Config,
    private readonly repository: PartnerCountRepository,
    private readonly jobs: JobScheduler,
  ) {}

  onModuleInit(): void {
    this.jobs.every(HOUR_MS, 'retention of partner counts', () =>
      this.repository.deleteBefore(Date.now() - this.config.eventRetentionDays * DAY_MS),
    );
  }
}
