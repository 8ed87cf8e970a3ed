import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { BreakReportService } from './break-report.service';
import { NetworkReportService } from './network-report.service';
import { ReportRepository } from './report.repository';
import { ReportsController } from './reports.controller';

/**
 * Serves the reports of a break and of a network. It reads only the rollups, so a report costs no more when there were
 * more beacons.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [ReportsController],
  providers: [BreakReportService, NetworkReportService, ReportRepository],
})
export class ReportsModule {}
