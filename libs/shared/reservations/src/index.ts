export { ReservationsModule } from './reservations.module';
export { SupplyReservationRepository } from './supply-reservation.repository';
