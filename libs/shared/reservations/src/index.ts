export type { FrequencyHistory } from './frequency-history';
export { type ReservationBatch, type ReservationRequest, toReservationRequest } from './reservation';
export { RESERVATION_GRACE_MS, reservationsHaveEnded } from './reservation-lifetime';
export { ReservationRepository } from './reservation.repository';
export { ReservationsModule } from './reservations.module';
export { SupplyReservationRepository } from './supply-reservation.repository';
