import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { ReportKeyResolver } from './report-key-resolver';
import { ReportKeyRepository } from './report-key.repository';
import { RollupRepository } from './rollup.repository';

/**
 * Writes the rollups, which are the running totals that reports read. A feature resolves the id of a `ReportKey`, sums
 * its metrics under that id in a `Counts`, and has `RollupRepository` add them in the feature's own transaction.
 */
@Module({
  imports: [ReadModelsModule],
  providers: [ReportKeyResolver, ReportKeyRepository, RollupRepository],
  exports: [ReportKeyResolver, RollupRepository],
})
export class RollupsModule {}
