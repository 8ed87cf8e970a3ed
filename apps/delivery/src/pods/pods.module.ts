import { Module } from '@nestjs/common';
import { GivenPodsModule } from '#shared/given-pods';
import { ReadModelsModule } from '#shared/read-models';
import { CreativesModule } from '../creatives/creatives.module';
import { OriginModule } from '../origin/origin.module';
import { ViewersModule } from '../viewers/viewers.module';
import { CutPodRecorder } from './cut-pod-recorder';
import { PodFitter } from './pod-fitter';
import { PodsService } from './pods.service';
import { ViewerTimelineService } from './viewer-timeline.service';

/**
 * Turns a viewer's decision into the pod that they are given: the ads that are packaged and fit the real break, and
 * slate for the rest. A given pod is stored, so every replica and every kind of output shows the viewer the same ads.
 */
@Module({
  imports: [ReadModelsModule, GivenPodsModule, CreativesModule, OriginModule, ViewersModule],
  providers: [PodsService, PodFitter, ViewerTimelineService, CutPodRecorder],
  exports: [PodsService, ViewerTimelineService, CutPodRecorder],
})
export class PodsModule {}
