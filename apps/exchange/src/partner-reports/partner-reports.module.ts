import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BiddersModule } from '../bidders/bidders.module';
import { PartnerCountsModule } from '../partner-counts/partner-counts.module';
import { PartnerReportsController } from './partner-reports.controller';
import { PartnerReportsService } from './partner-reports.service';

/** Serves the reports on each bidder and each supply partner, from the hourly partner counts. */
@Module({
  imports: [ReadModelsModule, BiddersModule, PartnerCountsModule],
  controllers: [PartnerReportsController],
  providers: [PartnerReportsService],
})
export class PartnerReportsModule {}
