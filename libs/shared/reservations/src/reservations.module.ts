import { Module } from '@nestjs/common';
import { ReservationRepository } from './reservation.repository';
import { SupplyReservationRepository } from './supply-reservation.repository';

const REPOSITORIES = [ReservationRepository, SupplyReservationRepository];

/**
 * Holds every query on `campaign_reservations`. A reservation is a place in a campaign's goal or frequency cap, taken
 * when an ad is chosen, so that the ads which are decided but not yet shown cannot add up to more than was sold.
 *
 * Decisioning reserves for viewers' pods, and the exchange for its bids to supply partners. A reservation is open
 * (its state is `held`) until an impression or a release ends it. Decisioning ends both kinds.
 */
@Module({ providers: REPOSITORIES, exports: REPOSITORIES })
export class ReservationsModule {}
