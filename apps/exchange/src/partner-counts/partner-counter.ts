import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { JobScheduler } from '#platform/jobs';
import { logger } from '#platform/telemetry';
import { PartnerCountRepository } from './partner-count.repository';
import { PartnerCounts, type PartnerKey } from './partner-counts';

const FLUSH_INTERVAL_MS = 1_000;

const log = logger('exchange');

/**
 * Counts partners' traffic in memory, and stores the counts once a second. Wins and money are not counted here:
 * `SettlementService` commits them together with their bid notices.
 */
@Injectable()
export class PartnerCounter implements BeforeApplicationShutdown {
  private current = new PartnerCounts();
  private unstored?: PartnerCounts;

  constructor(
    private readonly repository: PartnerCountRepository,
    jobs: JobScheduler,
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
    // The counts that a failed flush left behind are stored first, and then those made since.
    if (this.unstored) await this.repository.add(this.unstored);
    [this.unstored, this.current] = [this.current, new PartnerCounts()];
    await this.repository.add(this.unstored);
    this.unstored = undefined;
  }
}
