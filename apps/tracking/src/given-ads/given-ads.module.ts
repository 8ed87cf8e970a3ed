import { Module } from '@nestjs/common';
import { GivenPodRepository } from '#shared/given-pods';
import { ReadModelsModule } from '#shared/read-models';
import { GivenAdFinder } from './given-ad-finder';

/**
 * Looks up the ad that a beacon is about, with the advertiser's own URLs, for calling trackers and redirecting clicks.
 *
 * It provides `GivenPodRepository` itself, because tracking only reads given pods. Importing `GivenPodsModule` would
 * make this service expire that table too.
 */
@Module({ imports: [ReadModelsModule], providers: [GivenAdFinder, GivenPodRepository], exports: [GivenAdFinder] })
export class GivenAdsModule {}
