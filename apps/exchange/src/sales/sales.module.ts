import { Module } from '@nestjs/common';
import { ReservationsModule } from '#shared/reservations';
import { BidNoticesModule } from '../bid-notices/bid-notices.module';
import { SaleNoticesController } from './sale-notices.controller';
import { SaleNoticesService } from './sale-notices.service';
import { SaleRecorder } from './sale-recorder';
import { SaleRepository } from './sale.repository';
import { SalesController } from './sales.controller';
import { SalesService } from './sales.service';

/**
 * Follows our bids to supply partners, each of which is called a sale. It makes a bid's notice URLs, receives the
 * partner's win, loss and billing notices at them, and records and lists the sales that were billed.
 */
@Module({
  imports: [ReservationsModule, BidNoticesModule],
  controllers: [SaleNoticesController, SalesController],
  providers: [SaleNoticesService, SaleRecorder, SalesService, SaleRepository],
  exports: [SaleNoticesService],
})
export class SalesModule {}
