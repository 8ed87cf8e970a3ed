import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { HeadChecks } from './head-checks';

/** Every service that has routes for players imports this. */
@Module({ imports: [ReadModelsModule], providers: [HeadChecks] })
export class HeadChecksModule {}
