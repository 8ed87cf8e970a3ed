import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { HeadChecker } from './head-checker';

/** Every service that has routes for players imports this. */
@Module({ imports: [ReadModelsModule], providers: [HeadChecker] })
export class HeadChecksModule {}
