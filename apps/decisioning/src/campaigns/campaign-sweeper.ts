import { Injectable } from '@nestjs/common';
import { DAY_MS } from '#basics/units';
import { Config } from '#platform/config';
import { JobScheduler } from '#platform/jobs';
import { counter } from '#platform/telemetry';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { ReservationRepository, reservationsHaveEnded } from '#shared/reservations';
import { CampaignSpendRepository } from './campaign-spend.repository';

const released = counter('campaign_reservations_released_total', 'Reserved campaign ads that never aired.');

/**
 * Releases the reservations of ads that never aired, and deletes old records of counted events.
 *
 * It reads the state of breaks rather than waiting for their events, so that it also finds the reservations that a
 * batch in flight made after its break was cancelled.
 */
@Injectable()
export class CampaignSweeper {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly reservations: ReservationRepository,
    spend: CampaignSpendRepository,
    config: Config,
    jobs: JobScheduler,
  ) {
    jobs.every(1_000, 'campaign reservations', () => this.sweepReservations(Date.now()));
    jobs.every(60_000, 'counted campaign events', () =>
      spend.forgetEventsBefore(Date.now() - config.eventRetentionDays * DAY_MS),
    );
  }

  private async sweepReservations(nowMs: number): Promise<void> {
    for (const breakKey of await this.reservations.listLiveBreaksWithReservations()) {
      const liveBreak = await this.breaks.byId(Number(breakKey));
      const isGone =
        !liveBreak || reservationsHaveEnded(liveBreak, nowMs) || !(await this.channels.byId(liveBreak.channelId));
      if (isGone) released.inc(await this.reservations.releaseLiveBreak(breakKey));
    }
    released.inc(await this.reservations.releaseDue(nowMs));
    await this.reservations.forgetOld(nowMs);
  }
}
