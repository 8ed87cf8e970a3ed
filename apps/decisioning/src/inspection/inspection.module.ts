import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { DemandModule } from '../demand/demand.module';
import { InspectionController } from './inspection.controller';
import { InspectionService } from './inspection.service';

/**
 * Lets an operator try a VAST tag or document. It follows the wrappers, and reports the ads and faults that it finds.
 */
@Module({
  imports: [DemandModule, ReadModelsModule],
  controllers: [InspectionController],
  providers: [InspectionService],
})
export class InspectionModule {}
