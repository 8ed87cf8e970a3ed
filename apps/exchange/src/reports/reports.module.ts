import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BiddersModule } from '../bidders/bidders.module';
import { PartnerCountsModule } from '../partner-counts/partner-counts.module';
import { ReportsController } from './reports.controller';
import { ReportsService } from './reports.service';

/** Serves the reports on each bidder and each supply partner, from the hourly partner counts. */
@Module({
  imports: [ReadModelsModule, BiddersModule, PartnerCountsModule],
  controllers: [ReportsController],
  providers: [ReportsService],
})
export class ReportsModule {}
