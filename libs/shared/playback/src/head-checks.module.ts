import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { HeadChecker } from './head-checker';

/** Makes a HEAD request to a player's route fail as its GET would. Every service with such routes imports this. */
@Module({ imports: [ReadModelsModule], providers: [HeadChecker] })
export class HeadChecksModule {}
