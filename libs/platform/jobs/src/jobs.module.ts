import { Global, Module } from '@nestjs/common';
import { Jobs } from './jobs';

/** Lets any feature schedule periodic background work. */
@Global()
@Module({ providers: [Jobs], exports: [Jobs] })
export class JobsModule {}
