import { Injectable } from '@nestjs/common';
import { Repeater } from '#basics/concurrency';
import { logger, tracer } from '#platform/telemetry';

const log = logger('jobs');
const LOG_EVERY_MS = 10_000;

/** Runs periodic background jobs. They start once events flow, and stop before the bus and the database close. */
@Injectable()
export class JobScheduler {
  private readonly repeaters: Repeater[] = [];

  /**
   * Schedules a job. Call it from a constructor or `onModuleInit`. A failed run is logged, and the job runs again after
   * its interval.
   */
  every(intervalMs: number, name: string, job: () => Promise<unknown>): Pick<Repeater, 'wake'> {
    let loggedAt = 0;
    const tracing = tracer();
    const tracedJob = tracing ? () => tracing.run({ name, kind: 'internal' }, job) : job;
    const repeater = new Repeater(intervalMs, tracedJob, (err) => {
      if (Date.now() - loggedAt < LOG_EVERY_MS) return;
      loggedAt = Date.now();
      log.error({ err, job: name }, 'background job failed');
    });
    this.repeaters.push(repeater);
    return repeater;
  }

  start(): void {
    for (const repeater of this.repeaters) repeater.start();
  }

  async stop(): Promise<void> {
    await Promise.all(this.repeaters.map((repeater) => repeater.stop()));
  }
}
