import { Global, Module } from '@nestjs/common';
import { JobScheduler } from './job-scheduler';

/** Lets any feature schedule periodic background work. */
@Global()
@Module({ providers: [JobScheduler], exports: [JobScheduler] })
export class JobsModule {}
