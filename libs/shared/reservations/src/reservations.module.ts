import { Module } from '@nestjs/common';
import { SupplyReservationRepository } from './supply-reservation.repository';

@Module({ providers: [SupplyReservationRepository], exports: [SupplyReservationRepository] })
export class ReservationsModule {}
