import { Injectable } from '@nestjs/common';
import { JobScheduler } from '#platform/jobs';
import { LifecycleService } from './lifecycle.service';

const TICK_MS = 250;

/** The clock of the state machine: it opens prefetch windows and expires breaks on time. Every replica runs it. */
@Injectable()
export class BreakTimer {
  constructor(jobs: JobScheduler, lifecycle: LifecycleService) {
    jobs.every(TICK_MS, 'break states', () => lifecycle.advanceDueBreaks());
  }
}
