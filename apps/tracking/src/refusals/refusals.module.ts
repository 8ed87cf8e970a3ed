import { Module } from '@nestjs/common';
import { RefusalRepository } from './refusal.repository';
import { RefusalsController } from './refusals.controller';
import { RefusalsService } from './refusals.service';

/**
 * Keeps a daily count of the beacons that could not be counted, by reason. Some are refused as they arrive, and others
 * only when `CountingModule` looks up their decision.
 */
@Module({
  controllers: [RefusalsController],
  providers: [RefusalsService, RefusalRepository],
  exports: [RefusalsService],
})
export class RefusalsModule {}
