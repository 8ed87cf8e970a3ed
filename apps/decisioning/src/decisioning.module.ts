import { Module } from '@nestjs/common';
import { HeadChecksModule } from '#shared/playback';
import { CampaignsModule } from './campaigns/campaigns.module';
import { DecisionsModule } from './decisions/decisions.module';
import { DemandModule } from './demand/demand.module';
import { ExplanationsModule } from './explanations/explanations.module';
import { InspectionModule } from './inspection/inspection.module';
import { PodRequestsModule } from './pod-requests/pod-requests.module';
import { PrefetchModule } from './prefetch/prefetch.module';
import { ScheduleModule } from './schedule/schedule.module';
import { SessionsModule } from './sessions/sessions.module';
import { VastModule } from './vast/vast.module';
import { VmapModule } from './vmap/vmap.module';

/**
 * Decides each viewer's pod, and serves it as VAST.
 *
 * - `SessionsModule` opens viewers' sessions, which make up a channel's audience.
 * - `CampaignsModule` manages direct-sold and house campaigns, and counts their spend.
 * - `DemandModule` asks campaigns, ad servers and bidders for candidates, within their rate caps.
 * - `DecisionsModule` chooses each viewer's pod from the candidates, and stores it.
 * - `PrefetchModule` has a live break's audience decided before the break, at a pace that demand can handle.
 * - `PodRequestsModule` decides the pods that the delivery service asks for.
 * - `ScheduleModule` knows each channel's pre-rolls, mid-rolls and post-rolls.
 * - `VastModule` gives pods to players as VAST.
 * - `VmapModule` lists a viewer's breaks as VMAP or JSON.
 * - `ExplanationsModule` shows an operator why a viewer got a pod.
 * - `InspectionModule` shows an operator what a VAST tag returns.
 * - `HeadChecksModule` checks HEAD requests to players' routes, which reach no handler.
 */
@Module({
  imports: [
    SessionsModule,
    CampaignsModule,
    DemandModule,
    DecisionsModule,
    PrefetchModule,
    PodRequestsModule,
    ScheduleModule,
    VastModule,
    VmapModule,
    ExplanationsModule,
    InspectionModule,
    HeadChecksModule,
  ],
})
export class DecisioningModule {}
