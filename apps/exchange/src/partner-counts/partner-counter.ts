import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { Jobs } from '#platform/jobs';
import { logger } from '#platform/telemetry';
import { Counts, type PartnerKey } from './counts';
import { PartnerCountRepository } from './partner-count.repository';

const FLUSH_INTERVAL_MS = 1_000;

const log = logger('exchange');

/** Counts of traffic, kept in memory for a second. Wins and money do not come this way: they commit with notices. */
@Injectable()
export class PartnerCounter implements BeforeApplicationShutdown {
  private current = new Counts();
  private unstored?: Counts;

  constructor(
    private readonly repository: PartnerCountRepository,
    jobs: Jobs,
  ) {
    jobs.every(FLUSH_INTERVAL_MS, 'partner counts', () => this.flush());
  }

  add(partner: PartnerKey, name: string, amount = 1): void {
    this.current.add(partner, name, amount);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.flush().catch((err: unknown) => log.warn({ err }, 'the last counts of bids could not be stored'));
  }

  private async flush(): Promise<void> {
    // What a failed turn left goes first, and then what has been counted since.
    if (this.unstored) await this.repository.add(this.unstored);
    [this.unstored, this.current] = [this.current, new Counts()];
    await this.repository.add(this.unstored);
    this.unstored = undefined;
  }
}
