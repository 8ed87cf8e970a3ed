import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { ReadModelsModule } from '#shared/read-models';
import { DecisionsModule } from '../decisions/decisions.module';
import { ScheduleModule } from '../schedule/schedule.module';
import { SessionsModule } from '../sessions/sessions.module';
import { VastModule } from '../vast/vast.module';
import { AmplifyRenderer } from './amplify-renderer';
import { BreakLister } from './break-lister';
import { VmapController } from './vmap.controller';
import { VmapService } from './vmap.service';

/**
 * Lists a viewer's breaks, as VMAP or as JSON: the rolls of the channel's schedule, and the live breaks that are known.
 * Each listed break points at the VAST route, so listing decides nothing. The exception is Twitter Amplify's form of
 * VMAP, which has its one ad written in.
 */
@Module({
  imports: [BeaconSigningModule, DecisionsModule, ReadModelsModule, ScheduleModule, SessionsModule, VastModule],
  controllers: [VmapController],
  providers: [VmapService, BreakLister, AmplifyRenderer],
})
export class VmapModule {}
