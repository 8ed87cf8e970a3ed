import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenPodsModule } from '#shared/given-pods';
import { ReadModelsModule } from '#shared/read-models';
import { DecisionsModule } from '../decisions/decisions.module';
import { ScheduleModule } from '../schedule/schedule.module';
import { SessionsModule } from '../sessions/sessions.module';
import { LivePodService } from './live-pod.service';
import { OnDemandPodService } from './on-demand-pod.service';
import { PodGiver } from './pod-giver';
import { VastRenderer } from './vast-renderer';
import { VastTagController } from './vast-tag.controller';
import { VastWarmer } from './vast-warmer';
import { VastController } from './vast.controller';

/**
 * Gives pods to players as VAST. For each request, a service finds the viewer's decision or has one made just in time:
 * `LivePodService` for a live break, and `OnDemandPodService` for a roll or a plain tag. `PodGiver` then settles which
 * of the decided ads the viewer receives, and `VastRenderer` writes them.
 */
@Module({
  imports: [BeaconSigningModule, DecisionsModule, GivenPodsModule, ReadModelsModule, ScheduleModule, SessionsModule],
  controllers: [VastController, VastTagController],
  providers: [LivePodService, OnDemandPodService, PodGiver, VastRenderer, VastWarmer],
  exports: [PodGiver, VastWarmer],
})
export class VastModule {}
